/* An approximate inverse of the operator from its degree-1 surrogate on the Greville points.
 *
 * In each direction R = X M^-1 takes a residual from the splines to the hats, where M is the splines' mass
 * matrix and X the mixed one, and R^T takes the correction back. Between them lies one V(1,1) cycle with
 * ILU(0) smoothing on rediscretised levels, or ILU(0) alone. */
#ifndef SUBSCALE_PRECONDITION_MULTIGRID_H
#define SUBSCALE_PRECONDITION_MULTIGRID_H

#include "operator/action.h"
#include "precondition/level.h"
#include "precondition/line_matrices.h"

typedef struct {
  Axis axes[3];
  Level level;
  RowBand down[3], up[3]; /* from the level above, or from the splines, and back */
} Rung;

typedef struct {
  const Discretisation *space;
  int levels;
  Rung *rungs;
  Cholesky mass[3];
  double *weights; /* W at the nodes, in the layout of the first level, or NULL */
  Cost cost;
} Multigrid;

Status multigrid_create(Multigrid *multigrid, const Discretisation *space, Form form, Instant instant,
                        bool cycle, Arena *arena, Error *error);
/* Writes only the free unknowns. */
Status multigrid_apply(const Multigrid *multigrid, const double *residual, double *correction, Error *error);
double multigrid_bytes(const Discretisation *space, bool cycle);

static inline Span free_span(const Discretisation *space, const Axis *axis, int direction) {
  const int fixed = space->axes[direction].functions - space->free_count[direction];
  return (Span){axis, space->free_first[direction], axis->functions - fixed};
}

#endif
