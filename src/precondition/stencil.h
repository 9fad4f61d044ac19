/* A matrix that couples each node of a box to its 3^d neighbours, and its ILU(0) factors. */
#ifndef SUBSCALE_PRECONDITION_STENCIL_H
#define SUBSCALE_PRECONDITION_STENCIL_H

#include "precondition/lines.h"

enum { MAX_NEIGHBOURS = 27 };

/* Neighbour (i, j, k), each from -1 to 1, has the number (i + 1) + 3 (j + 1) + 9 (k + 1), without the terms
 * beyond the dimension. Coefficients are [line][neighbour][pitch]. Vectors have lines of the same pitch and a
 * border of zeros, so that no neighbour is a special case. */
typedef struct {
  int dimension, extent[3];
  int neighbours, centre;
  size_t pitch, lines;
  size_t step[3];
  ptrdiff_t offset[MAX_NEIGHBOURS]; /* in a vector */
  double *matrix;
  /* A ~ (D + L)(I + U). `lower` has D^-1 L and then D^-1; `upper` has U. */
  double *lower, *upper;
} Stencil;

Stencil stencil_shape(int dimension, const int extent[3]);
/* A zero array with `count` rows a line, or a zero vector; both point at the first node. */
double *stencil_array(const Stencil *stencil, int count, Arena *arena);
double *stencil_vector(const Stencil *stencil, Arena *arena);
static inline Box stencil_box(const Stencil *stencil, double *vector) {
  return (Box){vector,
               {stencil->extent[0], stencil->extent[1], stencil->extent[2]},
               {1, stencil->step[1], stencil->step[2]}};
}

static inline int neighbour_shift(const Stencil *stencil, int neighbour, int direction) {
  return direction >= stencil->dimension ? 0
                                         : neighbour /
                                                   (direction == 0   ? 1
                                                    : direction == 1 ? 3
                                                                     : 9) %
                                                   3 -
                                               1;
}

/* Nodes from `first` to `end` on line (j, k). */
typedef struct {
  int j, k, first, end;
} Segment;

static inline Segment whole_line(const Stencil *stencil, size_t line) {
  return (Segment){(int)(line % stencil->extent[1]), (int)(line / stencil->extent[1]), 0, stencil->extent[0]};
}

/* Where a segment's line starts in a vector. */
static inline size_t line_start(const Stencil *stencil, Segment segment) {
  return segment.j * stencil->step[1] + segment.k * stencil->step[2];
}

typedef struct {
  /* r = b - A x */
  void (*residual)(const Stencil *stencil, Segment segment, const double *b, const double *x, double *r);
  /* These need the earlier nodes done, and `backward` the later ones. */
  void (*factor)(const Stencil *stencil, Segment segment);
  void (*forward)(const Stencil *stencil, Segment segment, const double *b, double *x);
  /* Also adds the result to `sum`, unless that is NULL. */
  void (*backward)(const Stencil *stencil, Segment segment, double *x, double *sum);
} StencilKernels;
ISA_DECLARE(StencilKernels, stencil_kernels);

#endif
