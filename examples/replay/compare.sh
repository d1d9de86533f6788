#!/bin/sh
# The main experiment of Turner's thesis on the suite: the speed-up of replay over stalling, alone and with each tracker.
# Further arguments go to the sweep. To try another predictor: compare.sh --set '*.hazards.predictor=oracle'
set -- --vary '*.hazards=stall,replay' --vary '*.hazards.tracker=none,naive,credit' --baseline '*.hazards=stall' \
  --profile off "$@"
for name in vecadd reduction scan matmul-naive matmul-tiled transpose-naive,size=256 transpose-tiled,size=256 \
  stencil convolution histogram spmv bfs kmeans nbody producer-consumer pointer-chase; do
  set -- "$@" --workload "suite:$name"
done
exec tickmesh sweep "$(dirname "$0")/turner.xml" "$@"
