/* Between coefficients and the points of a run, by sum factorisation. A derivative is named by its
 * direction, or is UNDERIVED. */
#ifndef SUBSCALE_SPLINE_INTERPOLATE_H
#define SUBSCALE_SPLINE_INTERPOLATE_H

#include "spline/run.h"
#include "spline/window.h"

enum { UNDERIVED = -1 };

/* The splines of a run, with a local copy of their coefficients. */
typedef struct {
  const Run *run;
  Isa isa;
  Window window;
  int skipped; /* rows or planes left out, because on a side only two layers have a value or a slope */
  int side_slot;
  double *local;
} Splines;

/* Copies from `global`, or starts from zero if that is NULL. `side` is the side of the patch that the run's
 * points lie on, or -1. */
Splines splines_open(const Run *run, const Axis axes[3], int side, const double *global, Work *work);
Values splines_interpolate(const Splines *splines, int derivative, Work *work);
/* Adds the sum over the points of `weighted` times each function. */
void splines_integrate(const Splines *splines, int derivative, Values weighted, Work *work);
void splines_scatter_add(const Splines *splines, double *global);

/* The same for polynomials on each element: coefficients are [mode 2][mode 1][mode 0][lane]. */
Values modes_interpolate(const Run *run, const Modes *const modes[3], int derivative,
                         const double *coefficients, Work *work);
void modes_integrate(const Run *run, const Modes *const modes[3], Values weighted, double *moments,
                     Work *work);

/* Along the lanes, where each lane has its own table: rows[line][pitch] and points[line][point][width]. */
typedef struct {
  int lines, points, functions, width, shift, pitch;
  const double *table; /* [point][function][stride] */
  size_t stride;
} LaneShape;

typedef struct {
  void (*interpolate)(const LaneShape *shape, const double *rows, double *points);
  void (*integrate)(const LaneShape *shape, const double *points, double *rows);
} LaneKernels;
ISA_DECLARE(LaneKernels, lane_kernels);

#endif
