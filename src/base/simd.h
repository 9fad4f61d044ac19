/* The native vector of the instruction set being compiled. For *.isa.c files only. */
#ifndef SUBSCALE_BASE_SIMD_H
#define SUBSCALE_BASE_SIMD_H

#include <stdint.h>

#include "base/isa.h"

#if defined(__AVX512F__)
#define WIDTH 8
#elif defined(__AVX__)
#define WIDTH 4
#else
#define WIDTH 2
#endif

#define ISA_PASTE(name, isa) name##_##isa
#define ISA_EXPAND(name, isa) ISA_PASTE(name, isa)
#define ISA_NAME(name) ISA_EXPAND(name, ISA)

/* Inlined into callers that pass constant sizes, so that UNROLL loops vanish and arrays become registers. */
#define KERNEL static inline __attribute__((always_inline))
#if defined(__clang__)
#pragma clang diagnostic ignored "-Wpass-failed" /* the instances of run-time size cannot unroll */
#define UNROLL _Pragma("clang loop unroll(full)")
#else
#define UNROLL _Pragma("GCC unroll 12")
#endif

typedef double Vec __attribute__((vector_size(WIDTH * sizeof(double))));
typedef int64_t Mask __attribute__((vector_size(WIDTH * sizeof(double))));
typedef double UnalignedVec __attribute__((vector_size(WIDTH * sizeof(double)), aligned(sizeof(double))));

KERNEL Vec load(const double *from) {
  return *(const UnalignedVec *)from;
}
KERNEL void store(double *to, Vec value) {
  *(UnalignedVec *)to = value;
}
KERNEL Vec splat(double value) {
  return value - (Vec){0};
}
KERNEL Vec choose(Mask mask, Vec yes, Vec no) {
  return (Vec)((mask & (Mask)yes) | (~mask & (Mask)no));
}
KERNEL Vec larger(Vec a, Vec b) {
  return choose(a > b, a, b);
}
KERNEL Vec magnitude(Vec a) {
  return (Vec)((Mask)a & INT64_MAX);
}

KERNEL double lane_sum(Vec a) {
  double sum = 0;
  UNROLL
  for (int lane = 0; lane < WIDTH; lane++) sum += a[lane];
  return sum;
}

KERNEL bool any_lane(Mask mask) {
  int64_t any = 0;
  UNROLL
  for (int lane = 0; lane < WIDTH; lane++) any |= mask[lane];
  return any != 0;
}

/* Brings a line to the second-level cache. */
KERNEL void prefetch(const double *address) {
  __builtin_prefetch(address, 0, 2);
}

#endif
