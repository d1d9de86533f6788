#!/bin/sh
# The main experiments of Lee et al. on the suite's memory-intensive programs: speed-ups over no prefetching, in hardware
# and in software, without and with the throttle. Results go to out/many-thread. Further arguments go to both sweeps.
set -e
machine="$(dirname "$0")/many-thread.xml"
out=out/many-thread
plain= changed=
programs="transpose-naive,size=256 spmv bfs kmeans pointer-chase"

sweep() {
  tickmesh sweep "$machine" --profile off --set '*.l1d.prefetcher=many-thread' \
    --vary '*.l1d.prefetcher.throttle=false,true' --stat '*:l1d.prefetchAccuracy' "$@"
}

mkdir -p "$out"
for program in $programs; do
  name=${program%,*}
  tickmesh trace convert "suite:$program" "$out/$name-none.tmt"
  for scheme in stride both; do
    tickmesh trace prefetch "suite:$program" "$out/$name-$scheme.tmt" --scheme $scheme --line-bytes 64
  done
  plain="$plain --workload suite:$program"
  changed="$changed --workload $out/$name-{scheme}.tmt"
done

sweep $plain --vary '*.l1d.prefetcher.source=none,region-stride,stride,stream,ghb,mt-hwp' --baseline none \
  --out "$out/hardware" "$@"
sweep $changed --set '*.l1d.prefetcher.source=none' --vary scheme=none,stride,both --baseline none \
  --out "$out/software" "$@"
