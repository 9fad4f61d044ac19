/* B-splines in one variable, on open knot vectors of count + degree + 1 knots. */
#ifndef SUBSCALE_SPLINE_BSPLINE_H
#define SUBSCALE_SPLINE_BSPLINE_H

enum { MAX_DEGREE = 10, MAX_MAP_DEGREE = 20 };

/* The first of the degree + 1 functions that do not vanish at `parameter`. */
int bspline_first(const double *knots, int degree, int count, double parameter);
/* Those functions and their derivatives at knots[first + degree] + offset. Measuring from the span's own
 * knot keeps the digits that a tiny element far from 0 would otherwise lose. */
void bspline_evaluate(const double *knots, int degree, int first, double offset, double *value,
                      double *slope);
double bspline_greville(const double *knots, int degree, int function);

#endif
