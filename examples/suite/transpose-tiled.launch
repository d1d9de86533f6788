# Transposes a square matrix through tiles in shared memory.
option size = 512  # rows

buffer in f32[size * size] = i
buffer out f32[size * size]

let tiles = ceil(size / 32)
transposeTiled<<<(tiles, tiles), (32, 8)>>>(in, out, size)
