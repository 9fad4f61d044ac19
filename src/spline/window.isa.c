#include "spline/window.h"
#include "base/simd.h"

/* Rows are short and far apart, so the hardware does not fetch them ahead. */
enum { ROWS_AHEAD = 8 };

static void gather(const Window *window, const double *global, const double *soon, double *local) {
  const int count = window->count[0], pitch = window->pitch, rows = window->count[1];
  const size_t step = window->step[1];
  for (int k = 0; k < window->count[2]; k++)
    for (int j = 0; j < rows; j++) {
      const size_t place = window->origin + j * step + k * window->step[2];
      const size_t ahead =
          place + ROWS_AHEAD * step + (j + ROWS_AHEAD < rows ? 0 : window->step[2] - rows * step);
      double *row = local + k * window->plane_pitch + (size_t)j * pitch;
      for (int i = 0; i < count + LANES - 1; i += LANES) {
        prefetch(global + ahead + i);
        if (soon) prefetch(soon + place + i);
      }
      for (int i = 0; i < pitch; i += WIDTH) store(row + i, load_first(global + place + i, count - i));
    }
}

static void scatter_add(const Window *window, const double *local, double *global) {
  const int count = window->count[0];
  for (int k = 0; k < window->count[2]; k++)
    for (int j = 0; j < window->count[1]; j++) {
      const double *row = local + k * window->plane_pitch + (size_t)j * window->pitch;
      double *to = global + window->origin + j * window->step[1] + k * window->step[2];
      for (int i = 0; i < count; i += WIDTH)
        store_first(to + i, count - i, load_first(to + i, count - i) + load(row + i));
    }
}

const WindowKernels ISA_NAME(window_kernels) = {gather, scatter_add};
