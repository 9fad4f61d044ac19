#include <math.h>

#include "base/integers.h"
#include "base/simd.h"
#include "precondition/stencil.h"

/* Nodes on other lines are eliminated in vectors; what is left is a recurrence along the line. It goes a
 * stretch at a time, so that the vector work of one overlaps the recurrence of the last. */
enum { STRETCH = 32 };

/* Dropped fill goes to the pivot. Negative fill would otherwise act as a negative reaction, and the solves
 * would grow exponentially along the streamlines. Of positive fill, this share keeps the smoother stable
 * where the flow crosses the numbering. */
static const double POSITIVE_SHARE = 0.5;

/* A pivot this small beside its row would only amplify rounding. */
static const double TINY_PIVOT = 1e-12;

KERNEL size_t line_of(const Stencil *stencil, Segment segment) {
  return segment.j + (size_t)stencil->extent[1] * segment.k;
}

/* Subtracts `count` neighbours' products, and fetches the coefficients that are `ahead` of them. */
KERNEL Vec subtract(Vec sum, int count, const double *coefficients, size_t pitch, ptrdiff_t ahead,
                    const ptrdiff_t *offset, const double *x) {
  UNROLL_LONG
  for (int n = 0; n < count; n++) {
    prefetch(coefficients + n * pitch + ahead);
    sum -= load(coefficients + n * pitch) * load(x + offset[n]);
  }
  return sum;
}

KERNEL void residual_of(const Stencil *stencil, int neighbours, Segment segment, const double *b,
                        const double *x, double *r) {
  const size_t pitch = stencil->pitch, start = line_start(stencil, segment);
  const double *matrix = stencil->matrix + line_of(stencil, segment) * neighbours * pitch;
  for (int i = segment.first; i < segment.end; i += WIDTH)
    store_first(r + start + i, segment.end - i,
                subtract(load(b + start + i), neighbours, matrix + i, pitch, (ptrdiff_t)(neighbours * pitch),
                         stencil->offset, x + start + i));
}

KERNEL void forward_of(const Stencil *stencil, int centre, Segment segment, const double *b, double *x) {
  const size_t pitch = stencil->pitch;
  const ptrdiff_t next_line = (ptrdiff_t)((centre + 1) * pitch);
  const double *lower = stencil->lower + line_of(stencil, segment) * next_line;
  const double *left = lower + (centre - 1) * pitch, *inverse = lower + centre * pitch;
  b += line_start(stencil, segment), x += line_start(stencil, segment);
  _Alignas(Vec) double rest[STRETCH] = {0};
  double last = x[segment.first - 1];
  for (int first = segment.first; first < segment.end; first += STRETCH) {
    const int count = min_int(STRETCH, segment.end - first);
    for (int i = first; i < first + count; i += WIDTH) {
      prefetch(left + i + next_line), prefetch(inverse + i + next_line);
      store(rest + i - first, subtract(load(inverse + i) * load(b + i), centre - 1, lower + i, pitch,
                                       next_line, stencil->offset, x + i));
    }
    for (int i = 0; i < count; i++) x[first + i] = last = rest[i] - left[first + i] * last;
  }
}

KERNEL void backward_of(const Stencil *stencil, int centre, Segment segment, double *x, double *sum) {
  const size_t pitch = stencil->pitch;
  const ptrdiff_t next_line = (ptrdiff_t)(centre * pitch);
  const double *right = stencil->upper + line_of(stencil, segment) * next_line;
  x += line_start(stencil, segment);
  _Alignas(Vec) double rest[STRETCH] = {0};
  double last = x[segment.end];
  for (int end = segment.end; end > segment.first;) {
    const int count = (end - segment.first - 1) % STRETCH + 1, first = end - count;
    for (int i = first; i < end; i += WIDTH) {
      prefetch(right + i - next_line);
      store(rest + i - first, subtract(load(x + i), centre - 1, right + pitch + i, pitch, -next_line,
                                       stencil->offset + centre + 2, x + i));
    }
    for (int i = count - 1; i >= 0; i--) x[first + i] = last = rest[i] - right[first + i] * last;
    end = first;
  }
  if (!sum) return;
  sum += line_start(stencil, segment);
  for (int i = segment.first; i < segment.end; i += WIDTH)
    store_first(sum + i, segment.end - i,
                load_first(sum + i, segment.end - i) + load_first(x + i, segment.end - i));
}

/* Whether neighbour `upper` of neighbour `lower` is a neighbour too; its number is then lower + upper -
 * centre. */
KERNEL bool stays_in_pattern(int neighbours, int lower, int upper) {
  bool stays = true;
  UNROLL
  for (int unit = 1; unit < 27; unit *= 3) {
    const int shift = lower / unit % 3 + upper / unit % 3 - 2;
    stays &= unit >= neighbours || (shift >= -1 && shift <= 1);
  }
  return stays;
}

/* Eliminates the neighbours on earlier lines from one vector of rows, which it leaves in row[][STRETCH]. */
KERNEL void eliminate_lines(const Stencil *stencil, int neighbours, const double *matrix,
                            const double *const *uppers, int i, double *row) {
  const int centre = neighbours / 2;
  Vec entry[MAX_NEIGHBOURS], size = splat(0), dropped = splat(0);
  UNROLL_LONG
  for (int n = 0; n < neighbours; n++) {
    entry[n] = load(matrix + n * stencil->pitch + i);
    size = larger(magnitude(entry[n]), size);
  }
  UNROLL
  for (int l = 0; l < centre - 1; l++) {
    UNROLL_LONG
    for (int u = centre + 1; u < neighbours; u++) {
      const Vec fill = entry[l] * load(uppers[l] + (u - centre - 1) * stencil->pitch + i);
      if (stays_in_pattern(neighbours, l, u))
        entry[l + u - centre] -= fill;
      else
        dropped += larger(POSITIVE_SHARE * fill, -fill);
    }
  }
  entry[centre] += dropped;
  UNROLL_LONG
  for (int n = 0; n < neighbours; n++) store(row + n * STRETCH, entry[n]);
  store(row + neighbours * STRETCH, size);
}

/* Eliminates each node's left neighbour, and writes U and the inverse pivots. */
KERNEL void eliminate_along(int neighbours, int count, double *row, size_t pitch, double *upper) {
  const int centre = neighbours / 2;
  for (int i = 0; i < count; i++, row++, upper++) {
    const double left = row[(centre - 1) * STRETCH], size = row[neighbours * STRETCH];
    double dropped = 0;
    UNROLL
    for (int u = 1; u < centre; u += 3) {
      const double fill = left * upper[u * pitch - 1];
      dropped += fill > 0 ? POSITIVE_SHARE * fill : -fill;
    }
    const double pivot = row[centre * STRETCH] - left * upper[-1] + dropped;
    const double inverse = 1 / (fabs(pivot) > TINY_PIVOT * size ? pivot : size > 0 ? size : 1);
    row[centre * STRETCH] = inverse;
    UNROLL_LONG
    for (int u = 0; u < centre; u++) {
      const bool filled = u % 3 != 0; /* the left neighbour's next one over is in the pattern */
      upper[u * pitch] =
          inverse * (row[(centre + 1 + u) * STRETCH] - (filled ? left * upper[(u + 1) * pitch - 1] : 0));
    }
  }
}

KERNEL void factor_of(const Stencil *stencil, int neighbours, Segment segment) {
  const int centre = neighbours / 2;
  const size_t pitch = stencil->pitch, line = line_of(stencil, segment);
  const double *matrix = stencil->matrix + line * neighbours * pitch, *uppers[MAX_NEIGHBOURS / 2];
  double *lower = stencil->lower + line * (centre + 1) * pitch,
         *upper = stencil->upper + line * centre * pitch;
  for (int l = 0; l < centre - 1; l++) {
    const Segment other = {.j = segment.j + neighbour_shift(stencil, l, 1),
                           .k = segment.k + neighbour_shift(stencil, l, 2)};
    const bool exists =
        other.j >= 0 && other.j < stencil->extent[1] && other.k >= 0; /* if not, it is multiplied by 0 */
    uppers[l] =
        exists ? stencil->upper + line_of(stencil, other) * centre * pitch + neighbour_shift(stencil, l, 0)
               : matrix;
  }
  for (int first = segment.first; first < segment.end; first += STRETCH) {
    const int count = min_int(STRETCH, segment.end - first);
    _Alignas(Vec) double row[(MAX_NEIGHBOURS + 1) * STRETCH];
    for (int i = 0; i < count; i += WIDTH)
      eliminate_lines(stencil, neighbours, matrix, uppers, first + i, row + i);
    eliminate_along(neighbours, count, row, pitch, upper + first);
    for (int n = 0; n <= centre; n++)
      for (int i = 0; i < count; i += WIDTH)
        store_first(lower + n * pitch + first + i, count - i,
                    load(row + centre * STRETCH + i) * (n < centre ? load(row + n * STRETCH + i) : splat(1)));
  }
}

#define BY_DIMENSION(function, in_1d, in_2d, in_3d, ...)                                                     \
  (stencil->dimension == 3   ? function(stencil, in_3d, __VA_ARGS__)                                         \
   : stencil->dimension == 2 ? function(stencil, in_2d, __VA_ARGS__)                                         \
                             : function(stencil, in_1d, __VA_ARGS__))

static void residual(const Stencil *stencil, Segment segment, const double *b, const double *x, double *r) {
  BY_DIMENSION(residual_of, 3, 9, 27, segment, b, x, r);
}

static void factor(const Stencil *stencil, Segment segment) {
  BY_DIMENSION(factor_of, 3, 9, 27, segment);
}

static void forward(const Stencil *stencil, Segment segment, const double *b, double *x) {
  BY_DIMENSION(forward_of, 1, 4, 13, segment, b, x);
}

static void backward(const Stencil *stencil, Segment segment, double *x, double *sum) {
  BY_DIMENSION(backward_of, 1, 4, 13, segment, x, sum);
}

const StencilKernels ISA_NAME(stencil_kernels) = {residual, factor, forward, backward};
