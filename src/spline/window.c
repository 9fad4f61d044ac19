#include "spline/window.h"

#include <string.h>

#include "base/integers.h"

Window window_over(const Axis axes[3], const int direction[3], const int first[3], const int count[3]) {
  const size_t step[3] = {1, axes[0].functions, (size_t)axes[0].functions * axes[1].functions};
  Window window = {.lanes = &axes[direction[0]], .first_element = first[0], .elements = count[0]};
  for (int slot = 0; slot < 3; slot++) {
    const Axis *axis = &axes[direction[slot]];
    window.step[slot] = step[direction[slot]];
    window.origin += axis->first[first[slot]] * window.step[slot];
    window.count[slot] = axis_span(axis, first[slot], count[slot]);
  }
  return window;
}

int window_pitch(const Axis *lanes, int width) {
  return axis_is_smooth(lanes) ? width + round_up(lanes->degree, LANES) : (lanes->degree + 1) * width;
}

void window_lay_out(Window *window, int width, int rows) {
  window->shift = axis_is_smooth(window->lanes) ? 1 : width;
  window->pitch = window_pitch(window->lanes, width);
  window->plane_pitch = (size_t)rows * window->pitch;
}

static void gather_row(const Window *window, const double *restrict from, double *restrict row) {
  const size_t step = window->step[0];
  const int *first = window->lanes->first + window->first_element;
  const int count = window->count[0];
  if (window->shift > 1) {
    memset(row, 0, window->pitch * sizeof *row);
    for (int i = 0; i <= window->lanes->degree; i++)
      for (int e = 0; e < window->elements; e++)
        row[i * window->shift + e] = from[(first[e] - first[0] + i) * step];
    return;
  }
  for (int i = 0; i < count; i++) row[i] = from[i * step];
  memset(row + count, 0, (window->pitch - count) * sizeof *row);
}

static void scatter_row(const Window *window, const double *restrict row, double *restrict to) {
  const size_t step = window->step[0];
  const int *first = window->lanes->first + window->first_element;
  const int count = window->count[0];
  if (window->shift > 1) {
    for (int i = 0; i <= window->lanes->degree; i++)
      for (int e = 0; e < window->elements; e++)
        to[(first[e] - first[0] + i) * step] += row[i * window->shift + e];
  } else {
    for (int i = 0; i < count; i++) to[i * step] += row[i];
  }
}

static bool is_contiguous(const Window *window) {
  return window->shift <= 1 && window->step[0] == 1;
}

void window_gather(const Window *window, const double *global, const double *soon, double *local, Isa isa) {
  if (is_contiguous(window)) {
    ISA_SELECT(window_kernels, isa)->gather(window, global, soon, local);
    return;
  }
  for (int k = 0; k < window->count[2]; k++)
    for (int j = 0; j < window->count[1]; j++)
      gather_row(window, global + window->origin + j * window->step[1] + k * window->step[2],
                 local + k * window->plane_pitch + (size_t)j * window->pitch);
}

void window_scatter_add(const Window *window, const double *local, double *global, Isa isa) {
  if (is_contiguous(window)) {
    ISA_SELECT(window_kernels, isa)->scatter_add(window, local, global);
    return;
  }
  for (int k = 0; k < window->count[2]; k++)
    for (int j = 0; j < window->count[1]; j++)
      scatter_row(window, local + k * window->plane_pitch + (size_t)j * window->pitch,
                  global + window->origin + j * window->step[1] + k * window->step[2]);
}
