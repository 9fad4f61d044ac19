/* A NURBS patch: the exact map from the unit box of parameters to the domain. */
#ifndef SUBSCALE_SPLINE_PATCH_H
#define SUBSCALE_SPLINE_PATCH_H

#include "base/arena.h"
#include "spline/bspline.h"

/* Directions beyond the dimension have degree 0 and one control point. */
typedef struct {
  int dimension;
  int degree[3], count[3];
  double *knots[3]; /* count + degree + 1 of them, open, scaled to [0, 1] */
  double *points;   /* x, y, z and the weight of each control point, not multiplied; the first weight is 1 */
} Patch;

Status patch_validate_knots(int direction, int degree, int count, const double *knots, Error *error);

/* Validates the arrays of subscale_problem_set_patch and copies them into the arena. */
Status patch_create(Patch *patch, int dimension, const int *degrees, const int *counts,
                    const double *const *knots, const double *points, const double *weights, Arena *arena,
                    Error *error);
Status patch_copy(Patch *copy, const Patch *patch, Arena *arena, Error *error);

/* extent[d] holds the two ends of direction d. */
Status patch_box(Patch *patch, int dimension, double extent[3][2], Arena *arena, Error *error);
/* In the second quadrant: the radius first, then the arc from y = 0 to x = 0. */
Status patch_quarter_annulus(Patch *patch, double inner, double outer, Arena *arena, Error *error);

static inline size_t patch_point_count(const Patch *patch) {
  return (size_t)patch->count[0] * (size_t)patch->count[1] * (size_t)patch->count[2];
}

#endif
