#include "precondition/level.h"

#include <string.h>

#include "base/integers.h"
#include "base/lapack.h"

enum { NODES_AT_ONCE = 2048 };

size_t level_bandwidth(int dimension, const int extent[3]) {
  return 1 + (dimension > 1 ? extent[0] : 0) + (dimension > 2 ? (size_t)extent[0] * extent[1] : 0);
}

static Status factor_directly(Level *level, Arena *arena, Error *error) {
  const Stencil *stencil = &level->stencil;
  const size_t nodes = volume_of(stencil->extent),
               width = level_bandwidth(stencil->dimension, stencil->extent), length = stencil->extent[0];
  ALLOCATE(arena, level->band, nodes * (3 * width + 1));
  ALLOCATE(arena, level->pivots, nodes);
  ALLOCATE(arena, level->packed, nodes);
  TRY(arena_status(arena, error));
  for (int n = 0; n < stencil->neighbours; n++) {
    const ptrdiff_t away = neighbour_shift(stencil, n, 0) +
                           (ptrdiff_t)length * (neighbour_shift(stencil, n, 1) +
                                                stencil->extent[1] * neighbour_shift(stencil, n, 2));
    for (size_t row = 0; row < nodes; row++) {
      const double entry =
          stencil->matrix[(row / length * stencil->neighbours + n) * stencil->pitch + row % length];
      if (entry != 0) level->band[(row + away) * (3 * width + 1) + 2 * width - away] = entry;
    }
  }
  if (!banded_lu((int)nodes, (int)width, level->band, level->pivots)) level->band = NULL;
  return SUBSCALE_OK;
}

static void factor_segment(void *context, Segment segment) {
  const Level *level = context;
  level->kernels->factor(&level->stencil, segment);
}

Status level_create(Level *level, const Discretisation *hats, Form form, Instant instant, bool direct,
                    const char *stage, Arena *arena, Error *error) {
  *level = (Level){.team = hats->team,
                   .kernels = ISA_SELECT(stencil_kernels, hats->team->isa),
                   .stencil = stencil_shape(hats->dimension, hats->free_count)};
  Stencil *stencil = &level->stencil;
  stencil->matrix = stencil_array(stencil, stencil->neighbours, arena);
  stencil->lower = stencil_array(stencil, stencil->centre + 1, arena);
  stencil->upper = stencil_array(stencil, stencil->centre, arena);
  level->x = stencil_vector(stencil, arena);
  level->b = stencil_vector(stencil, arena);
  level->spare = stencil_vector(stencil, arena);
  TRY(wavefront_plan(&level->front, stencil->extent, level->team->threads, arena, error));
  TRY(surrogate_assemble(stencil, hats, form, instant, stage, error));
  if (direct) TRY(factor_directly(level, arena, error));
  return level->band ? SUBSCALE_OK
                     : wavefront_sweep(&level->front, true, factor_segment, level, level->team, error);
}

typedef struct {
  const Level *level;
  const double *b;
  double *x, *sum;
} Smoothing;

static void forward_segment(void *context, Segment segment) {
  const Smoothing *smoothing = context;
  smoothing->level->kernels->forward(&smoothing->level->stencil, segment, smoothing->b, smoothing->x);
}

static void backward_segment(void *context, Segment segment) {
  const Smoothing *smoothing = context;
  smoothing->level->kernels->backward(&smoothing->level->stencil, segment, smoothing->x, smoothing->sum);
}

static Status smooth(Smoothing *smoothing, Error *error) {
  const Level *level = smoothing->level;
  TRY(wavefront_sweep(&level->front, true, forward_segment, smoothing, level->team, error));
  return wavefront_sweep(&level->front, false, backward_segment, smoothing, level->team, error);
}

Status level_solve(const Level *level, Error *error) {
  if (!level->band) return smooth(&(Smoothing){level, level->b, level->x, NULL}, error);
  const Stencil *stencil = &level->stencil;
  const size_t length = stencil->extent[0];
  for (size_t line = 0; line < stencil->lines; line++)
    memcpy(level->packed + line * length, level->b + line_start(stencil, whole_line(stencil, line)),
           length * sizeof(double));
  banded_solve((int)volume_of(stencil->extent), (int)level_bandwidth(stencil->dimension, stencil->extent),
               level->band, level->pivots, level->packed);
  for (size_t line = 0; line < stencil->lines; line++)
    memcpy(level->x + line_start(stencil, whole_line(stencil, line)), level->packed + line * length,
           length * sizeof(double));
  return SUBSCALE_OK;
}

Status level_correct(const Level *level, Error *error) {
  return smooth(&(Smoothing){level, level->spare, level->spare, level->x}, error);
}

static size_t lines_at_once(const Stencil *stencil) {
  return divide_up(NODES_AT_ONCE, stencil->extent[0]);
}

static void residual_lines(void *context, size_t item, Work *work) {
  (void)work;
  const Level *level = context;
  const Stencil *stencil = &level->stencil;
  const size_t count = lines_at_once(stencil);
  for (size_t line = item * count; line < min_size((item + 1) * count, stencil->lines); line++)
    level->kernels->residual(stencil, whole_line(stencil, line), level->b, level->x, level->spare);
}

Status level_residual(const Level *level, Error *error) {
  const size_t count = lines_at_once(&level->stencil);
  return team_each(level->team, (level->stencil.lines + count - 1) / count, residual_lines, (void *)level,
                   error);
}
