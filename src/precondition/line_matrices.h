/* The 1D matrices behind the preconditioners. All leave out the functions that strong sides fix. */
#ifndef SUBSCALE_PRECONDITION_LINE_MATRICES_H
#define SUBSCALE_PRECONDITION_LINE_MATRICES_H

#include "precondition/lines.h"
#include "spline/axis.h"

/* Some consecutive functions of an axis. */
typedef struct {
  const Axis *axis;
  int first, count;
} Span;

/* The factor of the splines' mass matrix. */
Status mass_factor(Cholesky *factor, Span splines, Arena *arena, Error *error);
/* The integrals of hats times splines, and their transpose. */
Status mixed_mass(RowBand *matrix, RowBand *transpose, Span hats, Span splines, Arena *arena, Error *error);
/* The coarse hats at the fine hats' nodes, and its transpose. */
Status prolongation(RowBand *matrix, RowBand *transpose, Span fine, Span coarse, Arena *arena, Error *error);

#endif
