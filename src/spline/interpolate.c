#include "spline/interpolate.h"

#include "base/integers.h"

static Derivative in_slot(const Run *run, int slot, int derivative) {
  return run->grid.direction[slot] == derivative ? SLOPE : VALUE;
}

static size_t local_size(const Window *window) {
  return window->plane_pitch * window->count[2];
}

Splines splines_open(const Run *run, const Axis axes[3], int side, const double *global, Work *work) {
  Splines splines = {.run = run,
                     .isa = work->isa,
                     .window =
                         window_over(axes, run->grid.direction, run->first, (const int[]){run->count, 1, 1})};
  Window *window = &splines.window;
  splines.side_slot = side < 0 ? 0 : grid_slot(&run->grid, side / 2);
  if (splines.side_slot > 0) {
    splines.skipped = side % 2 ? window->count[splines.side_slot] - 2 : 0;
    window->origin += splines.skipped * window->step[splines.side_slot];
    window->count[splines.side_slot] = 2;
  }
  window_lay_out(window, run->width, window->count[1]);
  splines.local = global ? work_take(work, local_size(window)) : work_take_zeros(work, local_size(window));
  if (global) window_gather(window, global, NULL, splines.local, work->isa);
  return splines;
}

/* Points by functions, in slot 1 or 2. */
static Matrix slot_matrix(const Splines *splines, int slot, int derivative) {
  const Run *run = splines->run;
  const Table *table = run->grid.table[slot];
  const size_t skipped = slot == splines->side_slot ? splines->skipped : 0;
  return (Matrix){table_splines(table, in_slot(run, slot, derivative), 0) + skipped * table->stride +
                      run->first[slot],
                  table->rule.count, splines->window.count[slot], (table->axis->degree + 1) * table->stride,
                  table->stride};
}

static LaneShape lane_shape(const Splines *splines, int derivative, Work *work) {
  const Run *run = splines->run;
  const Table *table = run->grid.table[0];
  work->flops += 2.0 * (table->axis->degree + 1) * (double)run_length(run);
  return (LaneShape){.lines = grid_points(&run->grid) / table->rule.count,
                     .points = table->rule.count,
                     .functions = table->axis->degree + 1,
                     .width = run->width,
                     .shift = splines->window.shift,
                     .pitch = splines->window.pitch,
                     .table = table_splines(table, in_slot(run, 0, derivative), 0) + run->first[0],
                     .stride = table->stride};
}

Values splines_interpolate(const Splines *splines, int derivative, Work *work) {
  const LaneShape shape = lane_shape(splines, derivative, work);
  double *points = work_take(work, run_length(splines->run));
  const size_t mark = work->used;
  double *rows = work_take(work, (size_t)shape.lines * shape.pitch);
  const Matrix across[3] = {identity_matrix(), slot_matrix(splines, 1, derivative),
                            slot_matrix(splines, 2, derivative)};
  contract_tensor(work, across, shape.pitch, splines->local, false, rows);
  ISA_SELECT(lane_kernels, work->isa)->interpolate(&shape, rows, points);
  work->used = mark;
  return array_of(points, run_length(splines->run));
}

void splines_integrate(const Splines *splines, int derivative, Values weighted, Work *work) {
  if (is_zero(weighted)) return;
  const LaneShape shape = lane_shape(splines, derivative, work);
  const size_t mark = work->used;
  const double *points = values_array(work, weighted, run_length(splines->run));
  double *rows = work_take_zeros(work, (size_t)shape.lines * shape.pitch);
  ISA_SELECT(lane_kernels, work->isa)->integrate(&shape, points, rows);
  const Matrix across[3] = {identity_matrix(), transposed(slot_matrix(splines, 1, derivative)),
                            transposed(slot_matrix(splines, 2, derivative))};
  contract_tensor(work, across, shape.pitch, rows, true, splines->local);
  work->used = mark;
}

void splines_scatter_add(const Splines *splines, double *global) {
  window_scatter_add(&splines->window, splines->local, global, splines->isa);
}

/* Modes by points. */
static Matrix mode_matrix(const Modes *modes, Derivative derivative) {
  return (Matrix){modes->table[derivative][0], modes->count, modes->rule.count, MAX_POINTS, 1};
}

Values modes_interpolate(const Run *run, const Modes *const modes[3], int derivative,
                         const double *coefficients, Work *work) {
  Matrix matrix[3];
  for (int slot = 0; slot < 3; slot++)
    matrix[slot] = transposed(mode_matrix(modes[slot], in_slot(run, slot, derivative)));
  double *points = work_take(work, run_length(run));
  contract_tensor(work, matrix, run->width, coefficients, false, points);
  return array_of(points, run_length(run));
}

void modes_integrate(const Run *run, const Modes *const modes[3], Values weighted, double *moments,
                     Work *work) {
  const Matrix matrix[3] = {mode_matrix(modes[0], VALUE), mode_matrix(modes[1], VALUE),
                            mode_matrix(modes[2], VALUE)};
  contract_tensor(work, matrix, run->width, values_array(work, weighted, run_length(run)), false, moments);
}
