#include "precondition/multigrid.h"

#include <math.h>

#include "base/integers.h"
#include "precondition/mass.h"

/* A level is solved directly once its band has no more entries on one side than this. */
enum { DIRECT_ENTRIES = 20000, MAX_LEVELS = 32 };

static Status greville_axis(Axis *hats, const Axis *splines, Arena *arena, Error *error) {
  double *nodes = arena_allocate(arena, splines->functions, sizeof *nodes);
  TRY(arena_status(arena, error));
  for (int i = 0; i < splines->functions; i++)
    nodes[i] = bspline_greville(splines->knots, splines->degree, i);
  return axis_of_hats(hats, splines->functions, nodes, arena, error);
}

static bool is_kink(const Patch *patch, int direction, double parameter) {
  const double *knots = patch->knots[direction];
  const int degree = patch->degree[direction],
            first = bspline_first(knots, degree, patch->count[direction], parameter);
  return knots[first + 1] == parameter && knots[first + degree] == parameter;
}

/* Drops every other node. The map's kinks stay, unless little else is left. */
static Status coarser_axis(Axis *coarse, const Axis *fine, const Patch *patch, int direction, Arena *arena,
                           Error *error) {
  *coarse = *fine;
  if (fine->elements <= 2) return SUBSCALE_OK;
  double *nodes = arena_allocate(arena, fine->functions, sizeof *nodes);
  TRY(arena_status(arena, error));
  int count = fine->functions;
  for (int keep_kinks = 1; keep_kinks >= 0 && 8 * (count - 1) > 7 * fine->elements; keep_kinks--) {
    count = 1;
    for (int node = 1, last = 0; node <= fine->elements; node++)
      if (node == last + 2 || node == fine->elements ||
          (keep_kinks && is_kink(patch, direction, fine->edges[node])))
        nodes[count++] = fine->edges[last = node];
  }
  return axis_of_hats(coarse, count, nodes, arena, error);
}

static bool small_enough(int dimension, const int extent[3]) {
  return (double)volume_of(extent) * (double)level_bandwidth(dimension, extent) <= DIRECT_ENTRIES;
}

/* The same method at degree 1. Unstabilised Galerkin cannot be coarsened, so subscales stand in for it. */
static Scheme surrogate_scheme(const Discretisation *space, bool cycle) {
  const Problem *problem = space->problem;
  const bool linear = problem->degree == 1;
  return (Scheme){.method = problem->method == METHOD_GALERKIN && (cycle || !problem->timed)
                                ? METHOD_SUBSCALES
                                : problem->method,
                  .fine_degree = 1,
                  .fine_penalty = problem->fine_degree == 1 ? problem->fine_penalty : NAN,
                  .side_penalty = linear ? problem->side_penalty : NAN};
}

static Status connect(Multigrid *multigrid, int level, int d, Arena *arena, Error *error) {
  const Discretisation *space = multigrid->space;
  Rung *rung = &multigrid->rungs[level];
  if (level == 0)
    TRY(greville_axis(&rung->axes[d], &space->axes[d], arena, error));
  else
    TRY(coarser_axis(&rung->axes[d], &rung[-1].axes[d], &space->map->patch, d, arena, error));
  if (d >= space->dimension) return SUBSCALE_OK;
  const Span own = free_span(space, &rung->axes[d], d),
             above = free_span(space, level ? &rung[-1].axes[d] : &space->axes[d], d);
  if (level > 0) return prolongation(&rung->up[d], &rung->down[d], above, own, arena, error);
  TRY(team_reserve(space->team, box_map_scratch(own.count), error));
  TRY(mass_factor(&multigrid->mass[d], above, arena, error));
  return mixed_mass(&rung->down[d], &rung->up[d], own, above, arena, error);
}

static Status add_level(Multigrid *multigrid, Form form, Instant instant, bool cycle, bool *last,
                        Arena *arena, Error *error) {
  const Discretisation *space = multigrid->space;
  const int level = multigrid->levels++;
  Rung *rung = &multigrid->rungs[level];
  for (int d = 0; d < 3; d++) TRY(connect(multigrid, level, d, arena, error));
  Discretisation hats;
  discretisation_plan_on(&hats, space->problem, rung->axes, surrogate_scheme(space, cycle), space->team);
  const bool direct = cycle && small_enough(space->dimension, hats.free_count);
  *last = direct || !cycle || multigrid->levels == MAX_LEVELS;
  Arena tables = {0};
  Status status = discretisation_tabulate(&hats, &tables, error);
  if (status == SUBSCALE_OK)
    status =
        level_create(&rung->level, &hats, form, instant, direct,
                     level == 0 && instant.time == 0 ? "building the preconditioner" : NULL, arena, error);
  arena_free(&tables);
  return status;
}

static double *line_in(const Multigrid *multigrid, double *vector, size_t line) {
  const Stencil *stencil = &multigrid->rungs[0].level.stencil;
  return vector + line % stencil->extent[1] * stencil->step[1] + line / stencil->extent[1] * stencil->step[2];
}

/* The hats are not divided by W as the splines are; scaling by W at the nodes makes up for that. */
static void find_weights(void *context, size_t line, Work *work) {
  (void)work;
  const Multigrid *multigrid = context;
  const Rung *top = multigrid->rungs;
  const int *first = multigrid->space->free_first, *extent = top->level.stencil.extent;
  double parameter[3] = {0, top->axes[1].edges[first[1] + line % extent[1]],
                         top->axes[2].edges[first[2] + line / extent[1]]};
  for (int i = 0; i < extent[0]; i++) {
    parameter[0] = top->axes[0].edges[first[0] + i];
    line_in(multigrid, multigrid->weights, line)[i] = map_at(multigrid->space->map, parameter).weight;
  }
}

static void count_work(Multigrid *multigrid) {
  const int dimension = multigrid->space->dimension;
  for (int level = 0; level < multigrid->levels; level++) {
    const Rung *rung = &multigrid->rungs[level];
    const double nodes = (double)volume_of(rung->level.stencil.extent),
                 neighbours = rung->level.stencil.neighbours;
    const double sweeps =
        level < multigrid->levels - 1 ? 4 : 1; /* two solves and two residuals, or one solve */
    multigrid->cost.flops += nodes * sweeps * 2 * neighbours;
    multigrid->cost.bytes += nodes * sizeof(double) * (sweeps * (neighbours + 3) + 4 * dimension);
    for (int d = 0; d < dimension; d++)
      multigrid->cost.flops +=
          2 * nodes * line_map_flops((LineMap){&rung->down[d], level ? NULL : &multigrid->mass[d], NULL});
  }
}

Status multigrid_create(Multigrid *multigrid, const Discretisation *space, Form form, Instant instant,
                        bool cycle, Arena *arena, Error *error) {
  *multigrid = (Multigrid){.space = space};
  ALLOCATE(arena, multigrid->rungs, cycle ? MAX_LEVELS : 1);
  TRY(arena_status(arena, error));
  for (bool last = false; !last;) TRY(add_level(multigrid, form, instant, cycle, &last, arena, error));
  count_work(multigrid);
  if (!space->scheme.weighted) return SUBSCALE_OK;
  multigrid->weights = stencil_vector(&multigrid->rungs[0].level.stencil, arena);
  TRY(arena_status(arena, error));
  return team_each(space->team, multigrid->rungs[0].level.stencil.lines, find_weights, multigrid, error);
}

double multigrid_bytes(const Discretisation *space, bool cycle) {
  const Stencil top = stencil_shape(space->dimension, space->free_count);
  const double level =
      sizeof(double) * (double)(top.lines * top.pitch) * (2 * top.neighbours + 3 + space->scheme.weighted);
  double lines = 0; /* the 1D matrices, axes and tables, which count in 1D */
  for (int d = 0; d < space->dimension; d++)
    lines += sizeof(double) * (double)space->axes[d].functions * (3 * space->axes[d].degree + 40);
  return lines + level * (cycle ? 1 / (1 - ldexp(1, -space->dimension)) : 1);
}

static Box level_box(const Rung *rung, double *vector) {
  return stencil_box(&rung->level.stencil, vector);
}

static Status v_cycle(const Multigrid *multigrid, Error *error) {
  const Discretisation *space = multigrid->space;
  const Rung *const top = multigrid->rungs, *const bottom = top + multigrid->levels - 1;
  for (const Rung *rung = top; rung < bottom; rung++) {
    const Rung *below = rung + 1;
    const Box residual = level_box(rung, rung->level.spare);
    const BoxMap restriction = {
        {{.after = &below->down[0]}, {.after = &below->down[1]}, {.after = &below->down[2]}},
        residual,
        residual,
        level_box(below, below->level.b),
        false};
    TRY(level_solve(&rung->level, error));
    TRY(level_residual(&rung->level, error));
    TRY(box_map_apply(&restriction, space->dimension, space->team, error));
  }
  TRY(level_solve(&bottom->level, error));
  for (const Rung *below = bottom; below > top; below--) {
    const Rung *rung = below - 1;
    const BoxMap correction = {{{.after = &below->up[0]}, {.after = &below->up[1]}, {.after = &below->up[2]}},
                               level_box(below, below->level.x),
                               level_box(rung, rung->level.spare),
                               level_box(rung, rung->level.x),
                               true};
    TRY(box_map_apply(&correction, space->dimension, space->team, error));
    TRY(level_residual(&rung->level, error));
    TRY(level_correct(&rung->level, error));
  }
  return SUBSCALE_OK;
}

typedef struct {
  const Multigrid *multigrid;
  double *vector;
} Weighing;

static void weigh_line(void *context, size_t line, Work *work) {
  (void)work;
  const Weighing *weighing = context;
  double *vector = line_in(weighing->multigrid, weighing->vector, line);
  const double *weights = line_in(weighing->multigrid, weighing->multigrid->weights, line);
  const int length = weighing->multigrid->rungs[0].level.stencil.extent[0];
#pragma omp simd
  for (int i = 0; i < length; i++) vector[i] *= weights[i];
}

static Status weigh(const Multigrid *multigrid, double *vector, Error *error) {
  if (!multigrid->weights) return SUBSCALE_OK;
  return team_each(multigrid->space->team, multigrid->rungs[0].level.stencil.lines, weigh_line,
                   &(Weighing){multigrid, vector}, error);
}

Status multigrid_apply(const Multigrid *multigrid, const double *residual, double *correction, Error *error) {
  const Discretisation *space = multigrid->space;
  const Rung *top = multigrid->rungs;
  const Box b = level_box(top, top->level.b), x = level_box(top, top->level.x);
  Span spans[3];
  BoxMap to_hats = {.through = b, .out = b}, to_splines = {.in = x, .through = x};
  for (int d = 0; d < 3; d++) {
    spans[d] = free_span(space, &space->axes[d], d);
    if (space->axes[d].degree == 1) continue; /* the hats are the splines */
    to_hats.maps[d] = (LineMap){.solve = &multigrid->mass[d], .after = &top->down[d]};
    to_splines.maps[d] = (LineMap){.before = &top->up[d], .solve = &multigrid->mass[d]};
  }
  to_hats.in = box_of_spans(spans, residual);
  to_splines.out = box_of_spans(spans, correction);
  TRY(box_map_apply(&to_hats, space->dimension, space->team, error));
  TRY(weigh(multigrid, b.at, error));
  TRY(v_cycle(multigrid, error));
  TRY(weigh(multigrid, x.at, error));
  return box_map_apply(&to_splines, space->dimension, space->team, error);
}
