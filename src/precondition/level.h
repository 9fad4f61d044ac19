/* One grid of the multigrid hierarchy: its surrogate, its smoother and its vectors. */
#ifndef SUBSCALE_PRECONDITION_LEVEL_H
#define SUBSCALE_PRECONDITION_LEVEL_H

#include "precondition/surrogate.h"
#include "precondition/wavefront.h"

typedef struct {
  Team *team;
  const StencilKernels *kernels;
  Stencil stencil;
  Wavefront front;
  double *x, *b, *spare;
  /* The banded LU of a level that is solved directly, or NULL. */
  double *band, *packed;
  int *pivots;
} Level;

/* Factors the surrogate exactly if `direct` and it is not singular, and by ILU(0) otherwise. */
Status level_create(Level *level, const Discretisation *hats, Form form, Instant instant, bool direct,
                    const char *stage, Arena *arena, Error *error);
/* The number of neighbours on either side of the diagonal, with the nodes in lexicographic order. */
size_t level_bandwidth(int dimension, const int extent[3]);

/* x = the factors' solution for b. */
Status level_solve(const Level *level, Error *error);
/* spare = b - A x */
Status level_residual(const Level *level, Error *error);
/* x += the ILU solution for spare, which is overwritten. */
Status level_correct(const Level *level, Error *error);

#endif
