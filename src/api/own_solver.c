#include "api/solver.h"
#include "solver/stage.h"

static Status prepare(subscale_solver *solver) {
  return solver->simulation.prepared ? SUBSCALE_OK : solver_run(solver, stage_prepare);
}

subscale_status subscale_solver_rhs(subscale_solver *solver, double *b) {
  TRY(prepare(solver));
  vector_copy(&solver->simulation.coarse, solver->simulation.b, b);
  return SUBSCALE_OK;
}

/* The map on the free unknowns, and the identity on the fixed ones. */
static Status apply_beside_identity(subscale_solver *solver, bool preconditioner, const double *in,
                                    double *out) {
  TRY(prepare(solver));
  Simulation *simulation = &solver->simulation;
  const SideSet fixed = simulation->strong.sides;
  const LinearMaps maps = system_maps(&simulation->system);
  const CallTimer timer = call_begin(solver);
  if (fixed) {
    vector_copy(&simulation->coarse, in, simulation->x);
    copy_sides(&simulation->space, fixed, NULL, simulation->x);
  }
  const Status status = (preconditioner ? maps.precondition : maps.apply)(
      maps.context, fixed ? simulation->x : in, out, &solver->error);
  copy_sides(&simulation->space, fixed, in, out);
  return call_end(solver, timer, true, status);
}

subscale_status subscale_solver_apply(subscale_solver *solver, const double *u, double *result) {
  return apply_beside_identity(solver, false, u, result);
}

subscale_status subscale_solver_precondition(subscale_solver *solver, const double *residual,
                                             double *result) {
  return apply_beside_identity(solver, true, residual, result);
}

subscale_status subscale_solver_accept(subscale_solver *solver, const double *u) {
  TRY(prepare(solver));
  vector_copy(&solver->simulation.coarse, u, solver->simulation.x);
  return solver_run(solver, stage_adopt);
}

subscale_status subscale_solver_coefficients(subscale_solver *solver, double *u) {
  const Simulation *simulation = &solver->simulation;
  if (!simulation->state.exists) return REFUSE(&solver->error, "", "there is no solution yet");
  vector_copy(&simulation->coarse, simulation->state.coarse, u);
  return SUBSCALE_OK;
}
