#include <math.h>

#include "api/fingerprint.h"
#include "api/solver.h"

/* The records of docs/checkpoints.md. */
typedef enum {
  STEPS,
  PLANNED_STEPS,
  STEP,
  ITERATIONS,
  RESIDUAL,
  BOUND,
  AT_FLOOR,
  GUESS_TERMS,
  SCALAR_COUNT
} Scalar;
static const char *const scalar_names[SCALAR_COUNT] = {
    "steps",    "time.steps", "time.step",         "iterations",
    "residual", "bound",      "at_rounding_floor", "guess.terms"};
static const char *const difference_names[DIFFERENCES] = {"guess.0", "guess.1", "guess.2",
                                                          "guess.3", "guess.4", "guess.5"};

/* Subscales are stored element by element, whatever the tiles and lanes; `stored` holds them in that order.
 */
typedef struct {
  const char *name;
  double *vector, *stored;
  size_t count;
} Array;

enum { MAX_ARRAYS = 4 + DIFFERENCES };

static int list_arrays(const Simulation *simulation, Array arrays[MAX_ARRAYS]) {
  const State *state = &simulation->state;
  const Discretisation *space = &simulation->space;
  const size_t coarse = space->unknowns, fine = (size_t)space->axes[0].elements * space->axes[1].elements *
                                                space->axes[2].elements * space->fine.size;
  int count = 0;
  arrays[count++] = (Array){"u", state->coarse, state->coarse, coarse};
  arrays[count++] = (Array){"u.rate", state->coarse_rate, state->coarse_rate, coarse};
  if (simulation->problem.method == METHOD_SUBSCALES)
    arrays[count++] = (Array){"subscales", state->fine, simulation->fine_stage, fine};
  if (state->fine_rate)
    arrays[count++] = (Array){"subscales.rate", state->fine_rate, simulation->forcing.fine, fine};
  for (int order = 0; order < DIFFERENCES; order++) {
    double *difference = predictor_difference(&state->predictor, order);
    arrays[count++] = (Array){difference_names[order], difference, difference, coarse};
  }
  return count;
}

static void reorder(const Discretisation *space, const Array *array, bool saving) {
  if (array->vector == array->stored) return;
  const Axis *axes = space->axes;
#pragma omp parallel for schedule(static) collapse(2) num_threads(space->team->threads)
  for (int k = 0; k < axes[2].elements; k++)
    for (int j = 0; j < axes[1].elements; j++) {
      double *stored =
          array->stored + ((size_t)k * axes[1].elements + j) * axes[0].elements * space->fine.size;
      for (int i = 0; i < axes[0].elements; i++) {
        double *mode = array->vector + fine_place(space, (const int[]){i, j, k});
        for (int m = 0; m < space->fine.size; m++, stored++, mode += LANES)
          *(saving ? stored : mode) = *(saving ? mode : stored);
      }
    }
}

subscale_status subscale_solver_save(subscale_solver *solver, const char *path, const char *identity) {
  Simulation *simulation = &solver->simulation;
  const State *state = &simulation->state;
  const Problem *problem = &simulation->problem;
  TRY(solver_require_time(solver));
  if (!state->exists)
    return REFUSE(&solver->error, "", "there is nothing to save before the run has started");
  Fingerprint print;
  TRY(fingerprint_take(&print, simulation, state->steps * problem->step, &solver->error));
  const double scalars[SCALAR_COUNT] = {state->steps,      planned_steps(problem), problem->step,
                                        state->iterations, state->residual,        state->bound,
                                        state->at_floor,   state->predictor.terms};
  Record records[RECORD_LIMIT];
  size_t count = 0;
  for (int i = 0; i < SCALAR_COUNT; i++) records[count++] = (Record){scalar_names[i], NULL, &scalars[i], 1};
  for (int i = 0; i < print.count; i++)
    records[count++] = (Record){print.traits[i].name, NULL, print.traits[i].values, print.traits[i].count};
  if (identity) records[count++] = (Record){.name = "identity", .text = identity};

  Array arrays[MAX_ARRAYS];
  simulation->prepared = false; /* the reordering borrows the next step's vectors */
  for (int i = 0, listed = list_arrays(simulation, arrays); i < listed; i++) {
    reorder(&simulation->space, &arrays[i], true);
    records[count++] = (Record){arrays[i].name, NULL, arrays[i].stored, arrays[i].count};
  }
  const Status written = checkpoint_write(path, records, count, &solver->error);
  vector_zero(&simulation->fine, simulation->fine_stage); /* lanes beyond the last element must be 0 */
  vector_zero(&simulation->fine, simulation->forcing.fine);
  return written;
}

static Status read_scalars(const Checkpoint *checkpoint, double scalars[SCALAR_COUNT], Error *error) {
  for (int i = 0; i < SCALAR_COUNT; i++)
    TRY(checkpoint_read_doubles(checkpoint, scalar_names[i], &scalars[i], 1, error));
  const bool sound = scalars[STEPS] >= 0 && scalars[STEPS] <= 2e9 && scalars[STEP] > 0 &&
                     isfinite(scalars[STEP]) && scalars[GUESS_TERMS] >= 1 &&
                     scalars[GUESS_TERMS] <= DIFFERENCES;
  return sound ? SUBSCALE_OK
               : REFUSE(error, "", "%s is corrupt: its counts are out of range", checkpoint->name);
}

static Status read_arrays(Simulation *simulation, const Checkpoint *checkpoint, Error *error) {
  Array arrays[MAX_ARRAYS];
  Status status = SUBSCALE_OK;
  for (int i = 0, listed = list_arrays(simulation, arrays); i < listed && status == SUBSCALE_OK; i++) {
    status = checkpoint_read_doubles(checkpoint, arrays[i].name, arrays[i].stored, arrays[i].count, error);
    if (status == SUBSCALE_OK) reorder(&simulation->space, &arrays[i], false);
  }
  vector_zero(&simulation->fine, simulation->fine_stage);
  vector_zero(&simulation->fine, simulation->forcing.fine);
  return status;
}

static Status keep_step(Simulation *simulation, double step, Error *error) {
  Problem *problem = &simulation->problem;
  if (step == problem->step) return SUBSCALE_OK;
  if (problem->end / step > 1e9)
    return REFUSE(error, "time.end", "at the checkpoint's step of %g this is more than 1e9 steps", step);
  warn_about(&simulation->warnings, "time.step", "a resumed run keeps its step of %.12g", step);
  problem->step = step;
  simulation_forget_system(simulation);
  return SUBSCALE_OK;
}

static Status restore(Simulation *simulation, const Checkpoint *checkpoint, const char *identity,
                      Error *error) {
  double scalars[SCALAR_COUNT];
  Fingerprint print;
  TRY(read_scalars(checkpoint, scalars, error));
  TRY(simulation_check(simulation, error));
  TRY(fingerprint_take(&print, simulation, scalars[STEPS] * scalars[STEP], error));
  TRY(fingerprint_compare(&print, identity, checkpoint, error));
  TRY(simulation_equip(simulation, error));
  TRY(keep_step(simulation, scalars[STEP], error));

  State *state = &simulation->state;
  state->exists = simulation->prepared = simulation->converged = false;
  TRY(read_arrays(simulation, checkpoint, error));
  state->steps = (int)scalars[STEPS], state->predictor.terms = (int)scalars[GUESS_TERMS];
  state->iterations = scalars[ITERATIONS], state->residual = scalars[RESIDUAL];
  state->bound = scalars[BOUND], state->at_floor = scalars[AT_FLOOR] != 0;
  simulation->last = (Convergence){0};
  state->exists = simulation->converged = true;
  return problem_medium_moves(&simulation->problem) ? SUBSCALE_OK
                                                    : simulation_system_at(simulation, 0, error);
}

subscale_status subscale_solver_load(subscale_solver *solver, const char *path, const char *identity) {
  TRY(solver_require_time(solver));
  const CallTimer timer = call_begin(solver);
  Checkpoint checkpoint;
  TRY(checkpoint_open(&checkpoint, path, &solver->error));
  const Status status = restore(&solver->simulation, &checkpoint, identity, &solver->error);
  checkpoint_close(&checkpoint);
  solver->measures.known = 0;
  return call_end(solver, timer, false, status);
}
