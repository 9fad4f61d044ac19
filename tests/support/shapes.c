#include "shapes.h"

#include <math.h>

static double greville_point(const Shape *shape, int d, int index) {
  double sum = 0;
  for (int k = 1; k <= shape->degree[d]; k++) sum += shape->knots[d][index + k];
  return sum / shape->degree[d];
}

Shape shape_spline_box(int dimension, const int degrees[3], const int multiplicities[3],
                       const double knots[3]) {
  Shape shape = {.name = "box", .dimension = dimension, .count = {1, 1, 1}};
  for (int d = 0; d < dimension; d++) {
    shape.degree[d] = degrees[d];
    shape.count[d] = degrees[d] + 1 + multiplicities[d];
    for (int k = degrees[d] + 1; k <= shape.count[d] + degrees[d]; k++)
      shape.knots[d][k] = k < shape.count[d] ? knots[d] : 1;
  }
  for (int d = dimension; d < 3; d++) shape.knots[d][1] = 1;
  for (int i = 0; i < shape_point_count(&shape); i++) {
    shape.weights[i] = 1;
    for (int d = 0, rest = i; d < dimension; rest /= shape.count[d++])
      shape.points[i][d] = greville_point(&shape, d, rest % shape.count[d]);
  }
  return shape;
}

static Shape bezier_box(int dimension, const int degrees[3]) {
  return shape_spline_box(dimension, degrees, (const int[3]){0}, (const double[3]){0});
}

Shape shape_box(int dimension, double low, double high) {
  Shape shape = bezier_box(dimension, (const int[]){1, 1, 1});
  for (int i = 0; i < shape_point_count(&shape); i++)
    for (int d = 0; d < dimension; d++) shape.points[i][d] = low + (high - low) * shape.points[i][d];
  return shape;
}

static Shape quarter_turn(const char *name, int dimension, double inner, double outer) {
  Shape shape = bezier_box(dimension, (const int[]){1, 2, 1});
  shape.name = name;
  for (int i = 0; i < shape_point_count(&shape); i++) {
    const double radius = i % 2 ? outer : inner;
    const int along = i / 2 % 3;
    shape.points[i][0] = along < 2 ? -radius : 0;
    shape.points[i][1] = along > 0 ? radius : 0;
    shape.weights[i] = along == 1 ? sqrt(0.5) : 1;
  }
  return shape;
}

Shape shape_ring(int dimension) {
  return quarter_turn("ring", dimension, 1, 2);
}

Shape shape_sector(int dimension) {
  return quarter_turn("sector", dimension, 0, 1);
}

Shape shape_bent(int dimension) {
  Shape shape = bezier_box(dimension, (const int[]){2, 2, 2});
  shape.name = "bent box";
  for (int i = 0; i < shape_point_count(&shape); i++) {
    for (int d = 0; d < dimension; d++) shape.points[i][d] += 0.07 * sin(1.7 * i * i + 2.3 * d);
    shape.weights[i] = 1 + 0.12 * cos(0.9 * i * i);
  }
  return shape;
}
