/* The NURBS patches of the tests. */
#ifndef TESTS_SUPPORT_SHAPES_H
#define TESTS_SUPPORT_SHAPES_H

enum { SHAPE_MAX_COUNT = 6, SHAPE_MAX_POINTS = SHAPE_MAX_COUNT * SHAPE_MAX_COUNT * SHAPE_MAX_COUNT };

/* Directions beyond the dimension have degree 0 and one control point. */
typedef struct {
  const char *name;
  int dimension, degree[3], count[3];
  double knots[3][2 * SHAPE_MAX_COUNT];
  double points[SHAPE_MAX_POINTS][3], weights[SHAPE_MAX_POINTS];
} Shape;

/* The unit box, with an interior knot of the given multiplicity in each direction. */
Shape shape_spline_box(int dimension, const int degrees[3], const int multiplicities[3],
                       const double knots[3]);
/* From `low` to `high` in every direction. */
Shape shape_box(int dimension, double low, double high);
/* The quarter annulus of radii 1 and 2 in the second quadrant; in 3D, of height 1. */
Shape shape_ring(int dimension);
/* The same with an inner radius of 0, so that the left side collapses. */
Shape shape_sector(int dimension);
/* A unit box bent in every direction by a rational quadratic map that does not separate. */
Shape shape_bent(int dimension);

static inline int shape_point_count(const Shape *shape) {
  return shape->count[0] * shape->count[1] * shape->count[2];
}

#endif
