/* An approximate inverse of the operator from its degree-1 surrogate on the Greville points, which has the
 * same unknowns.
 *
 * In each direction R = X M^-1 takes a residual from the splines to the hats, where M is the splines' mass
 * matrix and X the mixed one, and R^T takes the correction back. Multigrid works between the two. */
#ifndef SUBSCALE_PRECONDITION_LOW_ORDER_H
#define SUBSCALE_PRECONDITION_LOW_ORDER_H

#include "precondition/line_matrices.h"
#include "precondition/multigrid.h"
#include "precondition/orientation.h"

typedef struct {
  const Discretisation *space;
  Cholesky mass[3];
  RowBand to_hats[3], to_splines[3];
  Orientation orientation;
  Multigrid multigrid;
  double *weights; /* W at the nodes, laid out like the first level's vectors, or NULL */
  Cost cost;
} LowOrder;

Status low_order_create(LowOrder *low_order, const Discretisation *space, Form form, Instant instant,
                        bool cycle, Arena *arena, Error *error);
/* Writes only the free unknowns. */
Status low_order_apply(const LowOrder *low_order, const double *residual, double *correction, Error *error);
double low_order_bytes(const Discretisation *space, bool cycle);

#endif
