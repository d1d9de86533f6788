#!/bin/sh
# The main experiments of Srinath et al. on the suite, in caches that its short programs can fill: feedback against no
# prefetching, and against each fixed level. Results go to out/feedback. Further arguments go to both sweeps.
set -e
set -- "$(dirname "$0")/feedback-directed.xml" --profile off --set cpu.l1d.size=512B --set l2.size=8KiB \
  --stat memory.bytes "$@"
for name in mergesort dgemm hash-table dijkstra list-walk; do
  set -- "$@" --workload "suite:$name"
done
tickmesh sweep "$@" --vary l2.prefetcher=none,fdp --baseline none --out out/feedback/none
tickmesh sweep "$@" --vary l2.prefetcher.startLevel=1,3,5 --vary l2.prefetcher.insertion=mru,dynamic \
  --vary l2.prefetcher.aggressiveness=fixed,dynamic --baseline fixed --out out/feedback/levels
