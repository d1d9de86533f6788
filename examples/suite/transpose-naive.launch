# Transposes a square matrix with uncoalesced stores.
option size = 512  # rows

buffer in f32[size * size] = i
buffer out f32[size * size]

let tiles = ceil(size / 32)
transposeNaive<<<(tiles, tiles), (32, 8)>>>(in, out, size)
