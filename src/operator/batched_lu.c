#include "operator/batched_lu.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/lapack.h"

/* Beyond this size LAPACK's blocking beats elimination in the lanes. */
enum { LARGEST_IN_LANES = 36 };

static bool factor_regular(int n, double *matrix, int *pivots) {
  double largest = 0;
  for (size_t i = 0; i < (size_t)n * n; i++) largest = fmax(largest, fabs(matrix[i]));
  if (largest < DBL_MIN / DBL_EPSILON || !dense_lu(n, matrix, pivots)) return false;
  for (size_t i = 0; i < (size_t)n; i++)
    if (fabs(matrix[i * n + i]) <= 4 * n * DBL_EPSILON * largest) return false;
  return true;
}

static void factor_lane(BatchLu lu, const double *original, int lane, Work *work) {
  const size_t n = lu.size, mark = work->used;
  double *matrix = work_take(work, n * n);
  int *pivots = (int *)work_take(work, n);
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j < n; j++) matrix[j * n + i] = original[(i * n + j) * LANES + lane];
  const bool regular = factor_regular(lu.size, matrix, pivots);

  uint16_t *order = lu.order + lane;
  for (size_t i = 0; i < n; i++) order[i * LANES] = (uint16_t)i;
  for (size_t i = 0; i < n; i++) {
    const size_t other = regular ? (size_t)pivots[i] - 1 : i;
    const uint16_t moved = order[other * LANES];
    order[other * LANES] = order[i * LANES], order[i * LANES] = moved;
    for (size_t j = 0; j < n; j++)
      lu.entries[(i * n + j) * LANES + lane] = !regular ? 0
                                               : i == j ? 1 / matrix[j * n + i]
                                                        : matrix[j * n + i];
  }
  work->used = mark;
}

void batch_lu_factor(BatchLu lu, Work *work) {
  const size_t n = lu.size, mark = work->used;
  lu.order[0] = NOT_PIVOTED;
  if (lu.diagonal) {
    for (size_t i = 0; i < n * LANES; i++) lu.entries[i] = lu.entries[i] < DBL_MIN ? 0 : 1 / lu.entries[i];
    return;
  }
  const double *original = memcpy(work_take(work, n * n * LANES), lu.entries, n * n * LANES * sizeof(double));
  if (n > LARGEST_IN_LANES || !ISA_SELECT(lu_kernels, work->isa)->factor_in_order(lu.size, lu.entries))
    for (int lane = 0; lane < LANES; lane++) factor_lane(lu, original, lane, work);
  work->flops += 2.0 / 3 * (double)(n * n * n * LANES);
  work->used = mark;
}
