#include "operator/cross.h"

#include <math.h>

static double *holding_largest(double *vectors, size_t count, size_t length, const Cross *cross,
                               double *largest, Work *work) {
  double *holder = NULL;
  for (double *vector = vectors; vector < vectors + count * length; vector += length) {
    bool in_basis = false;
    for (int r = 0; r < cross->rank; r++) in_basis |= vector == cross->basis[r];
    const double size = in_basis ? 0 : values_largest(work, array_of(vector, length));
    if (size > *largest) *largest = size, holder = vector;
  }
  return holder;
}

Cross cross_approximate(double *vectors, size_t count, size_t length, double noise, Work *work) {
  for (Cross cross = {0};; cross.rank++) {
    double largest = noise;
    double *chosen = holding_largest(vectors, count, length, &cross, &largest, work);
    if (!chosen) return cross;
    if (cross.rank == MAX_RANK || !isfinite(largest)) return (Cross){.rank = MAX_RANK + 1};
    size_t pivot = 0;
    while (fabs(chosen[pivot]) != largest) pivot++;
    const double head = chosen[pivot];
    for (size_t i = 0; i < length; i++) chosen[i] /= head;
    for (double *vector = vectors; vector < vectors + count * length; vector += length) {
      const double share = vector == chosen ? 0 : vector[pivot];
      if (share == 0) continue;
#pragma omp simd
      for (size_t i = 0; i < length; i++) vector[i] -= share * chosen[i];
    }
    work->flops += 2 * (double)(count * length);
    cross.pivot[cross.rank] = pivot;
    cross.basis[cross.rank] = chosen;
  }
}
