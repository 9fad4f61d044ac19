#include "spline/patch.h"

#include <math.h>
#include <string.h>

Status patch_validate_knots(int direction, int degree, int count, const double *knots, Error *error) {
  const int number = direction + 1;
  if (degree < 1 || degree > MAX_MAP_DEGREE)
    return REFUSE(error, "geometry", "direction %d has degree %d; it must be 1 to %d", number, degree,
                  MAX_MAP_DEGREE);
  if (count <= degree || count > 1 << 28)
    return REFUSE(error, "geometry", "direction %d has %d control points, which degree %d cannot use", number,
                  count, degree);
  const int last = count + degree;
  for (int i = 0; i <= last; i++)
    if (!isfinite(knots[i] - knots[0]) || (i > 0 && knots[i] < knots[i - 1]))
      return REFUSE(error, "geometry", "knot %d of direction %d is not finite, or less than the one before",
                    i + 1, number);
  if (knots[0] != knots[degree] || knots[count] != knots[last] || knots[degree] == knots[degree + 1] ||
      knots[count - 1] == knots[count])
    return REFUSE(error, "geometry",
                  "the knots of direction %d are not open: each end must stand exactly %d times", number,
                  degree + 1);
  for (int i = degree + 1; i + degree < count; i++)
    if (knots[i] == knots[i + degree])
      return REFUSE(error, "geometry",
                    "knot %g of direction %d stands more than %d times, which cuts the patch", knots[i],
                    number, degree);
  return SUBSCALE_OK;
}

static Status allocate_arrays(Patch *patch, Arena *arena, Error *error) {
  size_t points = 4;
  for (int d = 0; d < 3; d++) {
    ALLOCATE(arena, patch->knots[d], (size_t)patch->count[d] + (size_t)patch->degree[d] + 1);
    points = size_product(points, (size_t)patch->count[d]);
  }
  ALLOCATE(arena, patch->points, points);
  return arena_status(arena, error);
}

static Status copy_points(Patch *patch, const double *points, const double *weights, Error *error) {
  for (size_t i = 0; i < patch_point_count(patch); i++) {
    double *point = patch->points + 4 * i;
    for (int d = 0; d < patch->dimension; d++) {
      point[d] = points[i * (size_t)patch->dimension + (size_t)d];
      if (!isfinite(point[d])) return REFUSE(error, "geometry", "control point %zu is not finite", i + 1);
    }
    point[3] = weights ? weights[i] / fabs(weights[0]) : 1;
    if (weights && (!isfinite(point[3]) || point[3] <= 0))
      return REFUSE(error, "geometry", "weight %zu is %g; weights must be positive", i + 1, weights[i]);
  }
  return SUBSCALE_OK;
}

Status patch_create(Patch *patch, int dimension, const int *degrees, const int *counts,
                    const double *const *knots, const double *points, const double *weights, Arena *arena,
                    Error *error) {
  if (dimension < 1 || dimension > 3)
    return REFUSE(error, "geometry", "the patch has dimension %d; it must be 1, 2 or 3", dimension);
  *patch = (Patch){.dimension = dimension, .count = {1, 1, 1}};
  for (int d = 0; d < dimension; d++) {
    TRY(patch_validate_knots(d, degrees[d], counts[d], knots[d], error));
    patch->degree[d] = degrees[d];
    patch->count[d] = counts[d];
  }
  TRY(allocate_arrays(patch, arena, error));
  for (int d = 0; d < dimension; d++) {
    const int last = counts[d] + degrees[d];
    for (int i = 0; i <= last; i++)
      patch->knots[d][i] = (knots[d][i] - knots[d][0]) / (knots[d][last] - knots[d][0]);
    TRY(patch_validate_knots(d, degrees[d], counts[d], patch->knots[d], error)); /* scaling can merge knots */
  }
  for (int d = dimension; d < 3; d++) patch->knots[d][1] = 1;
  return copy_points(patch, points, weights, error);
}

Status patch_copy(Patch *copy, const Patch *patch, Arena *arena, Error *error) {
  *copy = *patch;
  TRY(allocate_arrays(copy, arena, error));
  for (int d = 0; d < 3; d++)
    memcpy(copy->knots[d], patch->knots[d],
           sizeof(double) * (size_t)(patch->count[d] + patch->degree[d] + 1));
  memcpy(copy->points, patch->points, 4 * sizeof(double) * patch_point_count(patch));
  return SUBSCALE_OK;
}

static const double linear_knots[] = {0, 0, 1, 1}, quadratic_knots[] = {0, 0, 0, 1, 1, 1};

Status patch_box(Patch *patch, int dimension, double extent[3][2], Arena *arena, Error *error) {
  double points[8 * 3];
  for (int corner = 0; corner < 1 << dimension; corner++)
    for (int d = 0; d < dimension; d++) points[corner * dimension + d] = extent[d][corner >> d & 1];
  const double *const knots[] = {linear_knots, linear_knots, linear_knots};
  return patch_create(patch, dimension, (const int[]){1, 1, 1}, (const int[]){2, 2, 2}, knots, points, NULL,
                      arena, error);
}

Status patch_quarter_annulus(Patch *patch, double inner, double outer, Arena *arena, Error *error) {
  const double points[] = {-inner, 0, -outer, 0, -inner, inner, -outer, outer, 0, inner, 0, outer};
  const double weights[] = {1, 1, sqrt(0.5), sqrt(0.5), 1, 1};
  const double *const knots[] = {linear_knots, quadratic_knots};
  return patch_create(patch, 2, (const int[]){1, 2}, (const int[]){2, 3}, knots, points, weights, arena,
                      error);
}
