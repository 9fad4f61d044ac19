#include "base/vector.h"
#include "base/simd.h"

/* Basis vectors streamed at once. */
enum { GROUP = 8 };

KERNEL void group_dots(size_t length, const double *basis, size_t stride, int group, const double *x,
                       double *dots) {
  Vec sum[GROUP] = {0};
  size_t i = 0;
  for (; i + WIDTH <= length; i += WIDTH) {
    UNROLL
    for (int j = 0; j < group; j++) sum[j] += load(basis + j * stride + i) * load(x + i);
  }
  UNROLL
  for (int j = 0; j < group; j++) dots[j] = lane_sum(sum[j]);
  for (; i < length; i++)
    for (int j = 0; j < group; j++) dots[j] += basis[j * stride + i] * x[i];
}

static void dots(size_t length, const double *basis, size_t stride, int count, const double *x, double *out) {
  int j = 0;
  for (; j + GROUP <= count; j += GROUP) group_dots(length, basis + j * stride, stride, GROUP, x, out + j);
  if (count & 4) group_dots(length, basis + j * stride, stride, 4, x, out + j), j += 4;
  if (count & 2) group_dots(length, basis + j * stride, stride, 2, x, out + j), j += 2;
  if (count & 1) group_dots(length, basis + j * stride, stride, 1, x, out + j);
}

KERNEL void group_add(size_t length, const double *basis, size_t stride, int group, const double *weights,
                      double *restrict x) {
  size_t i = 0;
  for (; i + WIDTH <= length; i += WIDTH) {
    Vec sum = load(x + i);
    UNROLL
    for (int j = 0; j < group; j++) sum += weights[j] * load(basis + j * stride + i);
    store(x + i, sum);
  }
  for (; i < length; i++)
    for (int j = 0; j < group; j++) x[i] += weights[j] * basis[j * stride + i];
}

static void combine(size_t length, const double *basis, size_t stride, int count, const double *weights,
                    double keep, double *x) {
  if (keep != 1) {
#pragma omp simd
    for (size_t i = 0; i < length; i++) x[i] = keep == 0 ? 0 : keep * x[i];
  }
  int j = 0;
  for (; j + GROUP <= count; j += GROUP) group_add(length, basis + j * stride, stride, GROUP, weights + j, x);
  if (count & 4) group_add(length, basis + j * stride, stride, 4, weights + j, x), j += 4;
  if (count & 2) group_add(length, basis + j * stride, stride, 2, weights + j, x), j += 2;
  if (count & 1) group_add(length, basis + j * stride, stride, 1, weights + j, x);
}

const VectorKernels ISA_NAME(vector_kernels) = {dots, combine};
