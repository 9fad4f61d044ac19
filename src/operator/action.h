/* One application of an operator, as both kernels see it. */
#ifndef SUBSCALE_OPERATOR_ACTION_H
#define SUBSCALE_OPERATOR_ACTION_H

#include "operator/blocks.h"

/* With moments = (mass M_fc + stiffness K_fc) x:
 *
 *   condensed:  u' = LU^-1 (given - moments), and `kept` receives u'
 *   coupled:    u' = given,                   and `kept` receives the moments
 *
 *   y += (mass M + stiffness K) x + (cross_mass M_cf + cross_stiffness C) u' */
typedef struct {
  const Discretisation *space;
  const Blocks *factors; /* NULL for coupled */
  const double *x, *given;
  double *y, *kept; /* either may be NULL, as may `given` */
} Action;

/* For the batches of a row from `element` on. The kernel adds its own layout. */
static inline FineRow fine_row(const Action *action, const int element[3], int batches) {
  const size_t place = action->given || action->kept ? fine_place(action->space, element) : 0;
  return (FineRow){.size = action->space->fine.size,
                   .batches = batches,
                   .lu = action->factors && action->space->fine.size ? blocks_at(action->factors, element)
                                                                     : (BatchLu){0},
                   .shared = action->factors && !(action->factors->directions & 1),
                   .given = action->given ? action->given + place : NULL,
                   .kept = action->kept ? action->kept + place : NULL};
}

/* The work of one application: what the algorithm needs, and what a kernel spends on it with its padding. */
typedef struct {
  double flops, bytes, executed_flops;
} Cost;

#endif
