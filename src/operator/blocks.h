/* The subscale matrix of every element, or its LU factors. Identical elements share one. */
#ifndef SUBSCALE_OPERATOR_BLOCKS_H
#define SUBSCALE_OPERATOR_BLOCKS_H

#include "method/terms.h"
#include "operator/batched_lu.h"

typedef struct {
  const Discretisation *space;
  unsigned directions; /* along which elements differ */
  Tiling distinct;
  BatchLu first; /* the batches follow one another; entries is NULL if there are no subscales */
} Blocks;

/* fine_mass M_ff + fine_stiffness K_ff. */
Status blocks_create(Blocks *blocks, const Discretisation *space, Form form, Instant instant, bool factored,
                     Arena *arena, Error *error);
double blocks_bytes(const Discretisation *space, Form form);

/* y += scale A x on vectors of subscales, for blocks that are not factored. */
Status blocks_multiply_add(const Blocks *blocks, double scale, const double *x, double *y, Error *error);

#endif
