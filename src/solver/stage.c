#include "solver/stage.h"

#include <math.h>

#include "solver/alpha.h"
#include "solver/growth.h"

static Status prepare_steady(Simulation *simulation, Error *error) {
  TRY(simulation_system_at(simulation, 0, error));
  TRY(simulation_load(simulation, 0, 0, error));
  vector_mix(&simulation->coarse, 1, simulation->source, 1, simulation->side_load,
             simulation->forcing.coarse);
  simulation->forcing.fine = simulation->fine_source;
  simulation->forcing.fixed = simulation->strong_values;
  return SUBSCALE_OK;
}

Status stage_prepare(Simulation *simulation, Error *error) {
  if (simulation->prepared) return SUBSCALE_OK;
  if (simulation->problem.timed && !simulation->state.exists)
    return REFUSE(error, "", "a run in time must be started or loaded before its first step");
  TRY(simulation_equip(simulation, error));
  TRY(simulation->problem.timed ? alpha_prepare(simulation, error) : prepare_steady(simulation, error));
  TRY(system_condense(&simulation->system, simulation->forcing, simulation->b, error));
  simulation->prepared = true;
  return SUBSCALE_OK;
}

static Status accept(Simulation *simulation, Error *error) {
  State *state = &simulation->state;
  if (!isfinite(vector_largest(&simulation->coarse, simulation->x)))
    return stage_explain(simulation,
                         FAIL(error, SUBSCALE_ERROR_NOT_FINITE, "the values are no longer finite"), error);
  if (simulation->problem.timed) {
    TRY(system_recover(&simulation->system, simulation->forcing, simulation->x, simulation->fine_stage,
                       error));
    alpha_advance(simulation);
    simulation->prepared = false;
    TRY(watch_growth(simulation, error));
  } else {
    vector_copy(&simulation->coarse, simulation->x, state->coarse);
    TRY(system_recover(&simulation->system, simulation->forcing, state->coarse, state->fine, error));
  }
  state->exists = simulation->converged = true;
  return SUBSCALE_OK;
}

static void record(Simulation *simulation) {
  State *state = &simulation->state;
  if (simulation->last.at_floor)
    warn_about(&simulation->warnings, "solver.tolerance",
               "the residual stopped at the rounding floor, %.3g, which counts as converged",
               simulation->last.residual);
  state->at_floor |= simulation->last.at_floor;
  state->iterations = (simulation->problem.timed ? state->iterations : 0) + simulation->last.iterations;
  state->residual = simulation->last.residual;
}

Status stage_solve(Simulation *simulation, Error *error) {
  const Problem *problem = &simulation->problem;
  TRY(stage_prepare(simulation, error));
  if (problem->timed) {
    predictor_guess(&simulation->state.predictor, simulation->x);
    copy_sides(&simulation->space, simulation->strong.sides, NULL, simulation->x);
  }
  const Goal goal = {problem->tolerance, problem->iteration_limit, .guessed = problem->timed,
                     .reported = true};
  simulation->converged = false;
  const Status solved = gmres_solve(&simulation->gmres, system_maps(&simulation->system), simulation->b,
                                    simulation->x, goal, &simulation->last, error);
  if (solved != SUBSCALE_OK) return stage_explain(simulation, solved, error);
  TRY(accept(simulation, error));
  record(simulation);
  return SUBSCALE_OK;
}

Status stage_adopt(Simulation *simulation, Error *error) {
  const VectorSpace *vectors = &simulation->coarse;
  const LinearMaps maps = system_maps(&simulation->system);
  double *residual = simulation->gmres.spare;
  copy_sides(&simulation->space, simulation->strong.sides, NULL, simulation->x);
  TRY(maps.apply(maps.context, simulation->x, residual, error));
  vector_mix(vectors, 1, simulation->b, -1, residual, residual);
  const double left = vector_norm(vectors, residual);
  simulation->last = (Convergence){.residual = left == 0 ? 0 : left / vector_norm(vectors, simulation->b)};
  TRY(accept(simulation, error));
  record(simulation);
  simulation->converged = simulation->last.residual <= simulation->problem.tolerance;
  return SUBSCALE_OK;
}

static const char *advice(const Simulation *simulation, Status status) {
  const Problem *problem = &simulation->problem;
  if (problem->timed && (status == SUBSCALE_ERROR_NOT_FINITE || simulation->warned_of_growth))
    return growth_advice(problem);
  if (problem->preconditioning > PRECONDITION_MULTIGRID)
    return "Try solver.preconditioner = auto, or a larger solver.iterations or solver.restart";
  if (problem->timed) return "Try a smaller time.step, or a larger solver.iterations or solver.restart";
  if (simulation->survey.speed == 0)
    return "Try a larger solver.iterations or solver.tolerance, a milder grading, or a value in place of a "
           "very large transfer";
  if (problem->method == METHOD_GALERKIN)
    return "Galerkin is unstable where advection dominates. Try method = subscales, or a larger "
           "solver.iterations or solver.restart";
  return "Try a larger solver.iterations or solver.restart. Closed streamlines with almost no diffusion need "
         "more diffusivity, or a run in time";
}

Status stage_explain(const Simulation *simulation, Status status, Error *error) {
  if (status != SUBSCALE_ERROR_CONVERGENCE && status != SUBSCALE_ERROR_NOT_FINITE) return status;
  const Error cause = *error;
  char when[64] = "";
  if (simulation->problem.timed && simulation->state.exists)
    format_text(when, sizeof when, "in step %d, from t = %g: ", simulation->state.steps + 1,
                simulation->state.steps * simulation->problem.step);
  return FAIL(error, status, "%s%s. %s", when, cause.message, advice(simulation, status));
}
