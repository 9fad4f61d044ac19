/* From each element's sums to a row of a Window. For *.isa.c files only. */
#ifndef SUBSCALE_SPLINE_ROW_SUMS_H
#define SUBSCALE_SPLINE_ROW_SUMS_H

#include "base/simd.h"
#include "spline/rule.h"

/* Adds sums[i] to the row at i * shift. With shift 1, neighbouring lanes share splines: Horner's rule in a
 * shift by one lane then keeps every access aligned, where overlapping stores would stall. */
KERNEL void add_to_row(int degree, const Vec *sums, size_t shift, double *row) {
  if (shift != 1) {
    UNROLL
    for (int i = 0; i <= degree; i++) store(row + i * shift, load(row + i * shift) + sums[i]);
    return;
  }
  const int vectors = 1 + (degree + WIDTH - 1) / WIDTH;
  Vec total[1 + MAX_MODES / 2] = {sums[degree]};
  UNROLL
  for (int i = degree - 1; i >= 0; i--) {
    UNROLL
    for (int v = vectors - 1; v > 0; v--) total[v] = shift_in(total[v - 1], total[v]);
    total[0] = shift_in(splat(0), total[0]) + sums[i];
  }
  UNROLL
  for (int v = 0; v < vectors; v++) store(row + v * WIDTH, load(row + v * WIDTH) + total[v]);
}

#endif
