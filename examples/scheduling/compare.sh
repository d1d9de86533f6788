#!/bin/sh
# The main experiment of the RLWS paper on the suite: each scheduler's speed-up over loose round robin, and how often
# it comes first, second and so on. Further arguments go to the sweep, as in: compare.sh --out out/schedulers
set -- --vary '*.scheduler=lrr,gto,two-level,rlws,rlws-ms' --baseline lrr --profile off "$@"
for name in vecadd reduction scan matmul-naive matmul-tiled transpose-naive,size=256 transpose-tiled,size=256 \
  stencil convolution histogram spmv bfs kmeans nbody producer-consumer pointer-chase; do
  set -- "$@" --workload "suite:$name"
done
exec tickmesh sweep "$(dirname "$0")/fermi.xml" "$@"
