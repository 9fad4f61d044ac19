/* The coefficients that a box of elements touches, copied to and from a dense local array. */
#ifndef SUBSCALE_SPLINE_WINDOW_H
#define SUBSCALE_SPLINE_WINDOW_H

#include "base/isa.h"
#include "spline/axis.h"

/* The local array is [plane][row][pitch]. In a row, function i of the element in lane e is at
 * [i * shift + e]: shift is 1 for smooth splines, which share their coefficients in just that way, and
 * otherwise the row holds a copy for each element. With shift 0 the row is a plain copy. */
typedef struct {
  const Axis *lanes;
  int first_element, elements;
  size_t origin, step[3]; /* in the global vector */
  int count[3];           /* of functions */
  int shift, pitch;
  size_t plane_pitch;
} Window;

/* `direction` orders the slots. `count` gives the elements of each slot. */
Window window_over(const Axis axes[3], const int direction[3], const int first[3], const int count[3]);
/* Lays the rows out for `width` lanes, with `rows` of them in a plane. */
void window_lay_out(Window *window, int width, int rows);
int window_pitch(const Axis *lanes, int width);

/* Fills whole rows, with zeros beyond the functions. The same window of `soon`, unless NULL, is fetched. */
void window_gather(const Window *window, const double *global, const double *soon, double *local, Isa isa);
void window_scatter_add(const Window *window, const double *local, double *global, Isa isa);

/* For rows that are plain copies of contiguous ones. */
typedef struct {
  void (*gather)(const Window *window, const double *global, const double *soon, double *local);
  void (*scatter_add)(const Window *window, const double *local, double *global);
} WindowKernels;
ISA_DECLARE(WindowKernels, window_kernels);

#endif
