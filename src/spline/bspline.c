#include "spline/bspline.h"

int bspline_first(const double *knots, int degree, int count, double parameter) {
  int low = degree, high = count;
  while (high - low > 1) {
    const int middle = low + (high - low) / 2;
    if (parameter < knots[middle])
      high = middle;
    else
      low = middle;
  }
  return low - degree;
}

/* Cox-de Boor: each function of one degree less splits between two of this degree. */
void bspline_evaluate(const double *knots, int degree, int first, double offset, double *value,
                      double *slope) {
  const double *span = knots + first + degree;
  value[0] = 1;
  slope[0] = 0;
  for (int order = 1; order <= degree; order++) {
    double carried_value = 0, carried_slope = 0;
    for (int i = 0; i < order; i++) {
      const double start = span[i + 1 - order] - span[0], end = span[i + 1] - span[0];
      const double share = value[i] / (end - start);
      value[i] = carried_value + (end - offset) * share;
      slope[i] = carried_slope - order * share;
      carried_value = (offset - start) * share;
      carried_slope = order * share;
    }
    value[order] = carried_value;
    slope[order] = carried_slope;
  }
}

double bspline_greville(const double *knots, int degree, int function) {
  const double *own = knots + function + 1;
  double beyond_first = 0; /* so that equal knots give exactly themselves */
  for (int i = 1; i < degree; i++) beyond_first += own[i] - own[0];
  return degree ? own[0] + beyond_first / degree : 0.5;
}
