#include "ceilings.h"

#include <subscale.h>

#include <cstring>

#include "buffer.h"
#include "harness.h"

namespace {

constexpr int FMA_ROUNDS = 500, MEMORY_ROUNDS = 10;
constexpr size_t ARRAY_LENGTH = size_t{1} << 27; // 1 GiB
constexpr size_t STAGGER = 4096 / 8 * 9 + 72;    // keeps the streams out of each other's cache sets
constexpr long FMA_STEPS = 200'000;              // short, so that some round is undisturbed

// Each kernel returns the flops or the bytes that it is credited with.
using Kernel = double (*)(double *array);

#define KERNEL [[gnu::always_inline]] inline

template <typename Lanes> constexpr size_t WIDTH = sizeof(Lanes) / sizeof(double);

template <typename Lanes, int COUNT> KERNEL void keep(const Lanes (&sums)[COUNT]) {
  Lanes total = {};
#pragma GCC unroll 32
  for (int i = 0; i < COUNT; i++) total += sums[i];
  for (size_t lane = 0; lane < WIDTH<Lanes>; lane++) benchmark::DoNotOptimize(double{total[lane]});
}

// Independent chains, enough to hide the latency and few enough to stay in registers.
template <typename Lanes, int CHAINS> KERNEL double multiply_add(double *array) {
  const Lanes *operands = reinterpret_cast<const Lanes *>(array);
  const Lanes factor = operands[CHAINS], term = operands[CHAINS + 1];
  Lanes chains[CHAINS];
#pragma GCC unroll 32
  for (int i = 0; i < CHAINS; i++) chains[i] = operands[i];
  for (long step = 0; step < FMA_STEPS; step++) {
#pragma GCC unroll 32
    for (int i = 0; i < CHAINS; i++) chains[i] = chains[i] * factor + term;
  }
  keep(chains);
  return 2.0 * FMA_STEPS * CHAINS * WIDTH<Lanes>;
}

template <typename Lanes> constexpr size_t stream_length(int streams) {
  return (ARRAY_LENGTH / streams / STAGGER - 1) * STAGGER / WIDTH<Lanes>;
}

template <typename Lanes, int STREAMS> KERNEL double read(double *array) {
  constexpr size_t length = stream_length<Lanes>(STREAMS);
  const Lanes *values = reinterpret_cast<const Lanes *>(array);
  Lanes sums[STREAMS] = {};
  for (size_t i = 0; i < length; i++) {
#pragma GCC unroll 32
    for (int stream = 0; stream < STREAMS; stream++) sums[stream] += values[stream * length + i];
  }
  keep(sums);
  return static_cast<double>(sizeof(Lanes) * length * STREAMS);
}

// In place, so that the traffic is the same whether or not a write first fetches its line.
template <typename Lanes> KERNEL double triad(double *array) {
  constexpr size_t length = stream_length<Lanes>(3);
  Lanes *a = reinterpret_cast<Lanes *>(array);
  const Lanes *b = a + length, *c = b + length;
  for (size_t i = 0; i < length; i++) a[i] += b[i] * c[i];
  benchmark::ClobberMemory();
  return static_cast<double>(4 * sizeof(Lanes) * length);
}

struct Generic {
  using Lanes [[gnu::vector_size(16)]] = double;
  static constexpr int CHAINS = 14;
  template <Kernel kernel> static double run(double *array) { return kernel(array); }
};

#ifdef __x86_64__
struct Avx2 {
  using Lanes [[gnu::vector_size(32)]] = double;
  static constexpr int CHAINS = 12;
  template <Kernel kernel> [[gnu::target("avx2,fma")]] static double run(double *array) {
    return kernel(array);
  }
};

struct Avx512 {
  using Lanes [[gnu::vector_size(64)]] = double;
  static constexpr int CHAINS = 24;
  template <Kernel kernel> [[gnu::target("avx512f")]] static double run(double *array) {
    return kernel(array);
  }
};
#endif

double best_rate(Kernel kernel, Vector &array, int rounds = MEMORY_ROUNDS) {
  double amount = 0;
  const double seconds = fastest_of(rounds, [&] { amount = kernel(array.data()); });
  return amount / seconds;
}

template <typename Isa> Ceilings measure() {
  using Lanes = typename Isa::Lanes;
  Vector array(ARRAY_LENGTH, 0.7);
  return {best_rate(Isa::template run<multiply_add<Lanes, Isa::CHAINS>>, array, FMA_ROUNDS),
          std::max({best_rate(Isa::template run<read<Lanes, 2>>, array),
                    best_rate(Isa::template run<read<Lanes, 4>>, array),
                    best_rate(Isa::template run<read<Lanes, 8>>, array)}),
          best_rate(Isa::template run<triad<Lanes>>, array)};
}

} // namespace

Ceilings measure_ceilings() {
#ifdef __x86_64__
  if (std::strcmp(subscale_isa(), "avx512") == 0) return measure<Avx512>();
  if (std::strcmp(subscale_isa(), "avx2") == 0) return measure<Avx2>();
#endif
  return measure<Generic>();
}
