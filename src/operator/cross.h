/* Cross approximation: a basis for a set of vectors, by Gaussian elimination with full pivoting. */
#ifndef SUBSCALE_OPERATOR_CROSS_H
#define SUBSCALE_OPERATOR_CROSS_H

#include "base/team.h"

enum { MAX_RANK = 10 };

/* Basis vector r is 1 at pivot[r] and 0 at the other pivots, so f = sum of f[pivot[r]] basis[r]. */
typedef struct {
  int rank; /* MAX_RANK + 1 if more are needed */
  size_t pivot[MAX_RANK];
  double *basis[MAX_RANK];
} Cross;

/* Overwrites the `count` vectors; the basis lies among them. Entries up to `noise` count as 0. `length` is
 * a multiple of LANES. */
Cross cross_approximate(double *vectors, size_t count, size_t length, double noise, Work *work);

#endif
