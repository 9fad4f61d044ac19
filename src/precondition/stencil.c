#include "precondition/stencil.h"

#include "base/integers.h"

Stencil stencil_shape(int dimension, const int extent[3]) {
  Stencil stencil = {.dimension = dimension,
                     .extent = {extent[0], extent[1], extent[2]},
                     .neighbours = dimension == 1   ? 3
                                   : dimension == 2 ? 9
                                                    : 27,
                     .pitch = round_up(extent[0] + 1, LANES),
                     .lines = (size_t)extent[1] * extent[2]};
  if (stencil.pitch % 128 == 0) stencil.pitch += LANES; /* or the rows of a line would share cache sets */
  stencil.centre = stencil.neighbours / 2;
  stencil.step[0] = 1;
  stencil.step[1] = stencil.pitch;
  stencil.step[2] = stencil.pitch * (extent[1] + 1);
  for (int n = 0; n < stencil.neighbours; n++)
    for (int d = 0; d < 3; d++)
      stencil.offset[n] += neighbour_shift(&stencil, n, d) * (ptrdiff_t)stencil.step[d];
  return stencil;
}

static double *with_margins(size_t length, size_t margin, Arena *arena) {
  double *array = arena_allocate(arena, length + 2 * margin, sizeof(double));
  return array ? array + margin : NULL;
}

double *stencil_array(const Stencil *stencil, int count, Arena *arena) {
  return with_margins(stencil->lines * count * stencil->pitch, 2 * (size_t)LANES, arena);
}

double *stencil_vector(const Stencil *stencil, Arena *arena) {
  const size_t length = stencil->dimension == 1 ? stencil->pitch : stencil->step[2] * stencil->extent[2];
  return with_margins(length, (size_t)(stencil->offset[stencil->neighbours - 1] - 1) + 2 * (size_t)LANES,
                      arena);
}
