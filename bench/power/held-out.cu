// Kernels in the manner of Rodinia and the CUDA samples, on which no model was tuned.
// Compile with: nvcc -ptx -arch=sm_75 held-out.cu
constexpr int TILE = 16;
constexpr int ROW = 256;

__device__ float cumulative(float d) {
  float k = __fdividef(1.0f, 1.0f + 0.2316419f * fabsf(d));
  float tail = 0.3989423f * __expf(-0.5f * d * d) * k * (0.3193815f + k * (-0.3565638f + k * 1.781478f));
  return d > 0 ? 1.0f - tail : tail;
}

// Three streams in and two out, with special functions between.
extern "C" __global__ void priceOptions(const float *spot, const float *strike, const float *years, float *call, float *put) {
  int i = blockIdx.x * blockDim.x + threadIdx.x;
  float s = spot[i], x = strike[i], t = years[i];
  float spread = 0.3f * t * rsqrtf(t), discounted = x * __expf(-0.02f * t);
  float d = __fdividef(__logf(__fdividef(s, x)) + 0.065f * t, spread);
  call[i] = s * cumulative(d) - discounted * cumulative(d - spread);
  put[i] = call[i] - s + discounted;
}

// Several steps of diffusion within a tile of shared memory.
extern "C" __global__ void heatTiles(const float *heat, const float *power, float *next, int size, int steps) {
  __shared__ float tile[TILE][TILE];
  int x = threadIdx.x, y = threadIdx.y, at = (blockIdx.y * TILE + y) * size + blockIdx.x * TILE + x;
  float own = heat[at], source = power[at];
  for (int step = 0; step < steps; step++) {
    tile[y][x] = own;
    __syncthreads();
    float around = tile[max(y - 1, 0)][x] + tile[min(y + 1, TILE - 1)][x] + tile[y][max(x - 1, 0)] + tile[y][min(x + 1, TILE - 1)];
    own += 0.1f * (around - 4 * own + source);
    __syncthreads();
  }
  next[at] = own;
}

// Dynamic programming down the rows of a grid: a load between every two barriers.
extern "C" __global__ void cheapestPaths(const int *costs, int *totals, int columns, int rows) {
  __shared__ int best[ROW];
  int x = threadIdx.x, column = blockIdx.x * ROW + x, own = 0;
  for (int row = 0; row < rows; row++) {
    best[x] = own;
    __syncthreads();
    own = costs[row * columns + column] + min(own, min(best[max(x - 1, 0)], best[min(x + 1, ROW - 1)]));
    __syncthreads();
  }
  totals[column] = own;
}

// One step of Gaussian elimination, with neighbouring threads in different rows.
extern "C" __global__ void eliminate(float *matrix, const float *factors, int size, int pivot) {
  int row = blockIdx.x * blockDim.x + threadIdx.x, column = blockIdx.y * blockDim.y + threadIdx.y;
  if (row > pivot && column >= pivot) matrix[row * size + column] -= factors[row] * matrix[pivot * size + column];
}

// Distances from one place to each of an array of records.
extern "C" __global__ void distances(const float2 *places, float *lengths, float x, float y) {
  int i = blockIdx.x * blockDim.x + threadIdx.x;
  float2 place = places[i];
  lengths[i] = sqrtf((place.x - x) * (place.x - x) + (place.y - y) * (place.y - y));
}

// A matrix times a vector, with a thread for each column.
extern "C" __global__ void weighColumns(const float *matrix, const float *weights, float *sums, int columns, int rows) {
  int column = blockIdx.x * blockDim.x + threadIdx.x;
  float sum = 0;
  for (int row = 0; row < rows; row++) sum += matrix[row * columns + column] * weights[row];
  sums[column] = sum;
}

// One pass of a Walsh transform, in place.
extern "C" __global__ void butterflies(float *data, int stride) {
  int i = blockIdx.x * blockDim.x + threadIdx.x, low = i & (stride - 1), at = 2 * (i - low) + low;
  float a = data[at], b = data[at + stride];
  data[at] = a + b;
  data[at + stride] = a - b;
}

// Forces from a list of neighbours: gathers, each followed by some arithmetic.
extern "C" __global__ void neighbourForces(const float4 *places, const int *neighbours, float *forces, int atoms, int count) {
  int i = blockIdx.x * blockDim.x + threadIdx.x;
  float4 own = places[i];
  float force = 0;
  for (int n = 0; n < count; n++) {
    float4 other = places[neighbours[n * atoms + i]];
    float x = own.x - other.x, y = own.y - other.y, z = own.z - other.z;
    float inverse = __fdividef(1.0f, x * x + y * y + z * z + 0.01f), sixth = inverse * inverse * inverse;
    force += other.w * sixth * inverse * (48 * sixth - 24);
  }
  forces[i] = force;
}
