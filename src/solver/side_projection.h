/* The joint L2 projection of the boundary values on a set of sides. */
#ifndef SUBSCALE_SOLVER_SIDE_PROJECTION_H
#define SUBSCALE_SOLVER_SIDE_PROJECTION_H

#include "operator/side_operator.h"
#include "precondition/mass.h"
#include "solver/gmres.h"

/* Copies the coefficients on a set of sides, or zeroes them if `from` is NULL. */
void copy_sides(const Discretisation *space, SideSet sides, const double *from, double *to);

/* Its vectors list the sides' coefficients one side after another, so those on an edge stand twice. */
typedef struct {
  const Discretisation *space;
  SideSet sides;
  SideOperator mass;
  Axis absent;
  MassInverse inverses[SIDE_COUNT];
  size_t start[SIDE_COUNT + 1];
  VectorSpace vectors;
  Gmres gmres;
  double *load, *part, *values;
  double *whole[2]; /* scratch as long as the patch's vectors; borrowed */
} SideProjection;

Status side_projection_create(SideProjection *projection, const Discretisation *space, SideSet sides,
                              double *const scratch[2], Arena *arena, Error *error);
/* Projects the sum of weights[i] g(times[i]), and writes only the sides' coefficients. */
Status side_projection_solve(SideProjection *projection, int count, const double *times,
                             const double *weights, double *coefficients, double *largest, Error *error);

#endif
