#include "solver/alpha.h"

Alpha alpha_of(const Problem *problem) {
  Alpha alpha = {.alpha_m = (3 - problem->rho) / (2 * (1 + problem->rho)), .alpha_f = 1 / (1 + problem->rho)};
  alpha.gamma = 0.5 + alpha.alpha_m - alpha.alpha_f;
  alpha.sigma = problem->timed ? alpha.alpha_m / (alpha.alpha_f * alpha.gamma * problem->step) : 0;
  return alpha;
}

Form alpha_form(const Problem *problem) {
  const double sigma = alpha_of(problem).sigma;
  return (Form){.mass = sigma,
                .stiffness = 1,
                .cross_mass = sigma * problem_theta(problem),
                .cross_stiffness = 1,
                .fine_mass = sigma * problem_mu(problem),
                .fine_stiffness = 1};
}

/* forcing = loads + sigma (the mass matrix of both scales) z */
static Status build_forcing(Simulation *simulation, Alpha alpha, Error *error) {
  const State *state = &simulation->state;
  const Forcing *forcing = &simulation->forcing;
  const double lag = (alpha.alpha_m / alpha.gamma - 1) / alpha.sigma, mu = problem_mu(&simulation->problem);
  double *z = simulation->x, *fine_z = mu > 0 ? simulation->fine_stage : NULL;
  vector_mix(&simulation->coarse, 1, state->coarse, lag, state->coarse_rate, z);
  if (fine_z) vector_mix(&simulation->fine, 1, state->fine, lag, state->fine_rate, fine_z);
  TRY(operator_apply(&simulation->inertia, z, fine_z, forcing->coarse, forcing->fine, error));
  if (fine_z)
    TRY(blocks_multiply_add(&simulation->fine_mass, alpha.sigma * mu, fine_z, forcing->fine, error));
  simulation_add_loads(simulation, 1);
  return SUBSCALE_OK;
}

Status alpha_prepare(Simulation *simulation, Error *error) {
  const Alpha alpha = alpha_of(&simulation->problem);
  const double step = simulation->problem.step, steps = simulation->state.steps,
               time = (steps + alpha.alpha_f) * step;
  TRY(simulation_system_at(simulation, time, error));
  TRY(simulation_load(simulation, time, (steps + 1) * step, error));
  if (simulation->strong.sides) { /* the stage value that lands on the strong values at n + 1 */
    vector_mix(&simulation->coarse, 1 - alpha.alpha_f, simulation->state.coarse, alpha.alpha_f,
               simulation->strong_values, simulation->x);
    copy_sides(&simulation->space, simulation->strong.sides, simulation->x, simulation->forcing.fixed);
  }
  return build_forcing(simulation, alpha, error);
}

/* Overwrites the stage value with its change over the step's start. */
static void advance(const VectorSpace *vectors, Alpha alpha, double step, double *stage, double *value,
                    double *rate) {
  vector_mix(vectors, 1, stage, -1, value, stage);
  vector_mix(vectors, 1, value, 1 / alpha.alpha_f, stage, value);
  vector_mix(vectors, 1 - 1 / alpha.gamma, rate, 1 / (alpha.alpha_f * alpha.gamma * step), stage, rate);
}

void alpha_advance(Simulation *simulation) {
  const Problem *problem = &simulation->problem;
  State *state = &simulation->state;
  predictor_learn(&state->predictor, simulation->x, simulation->b);
  advance(&simulation->coarse, alpha_of(problem), problem->step, simulation->x, state->coarse,
          state->coarse_rate);
  if (problem_mu(problem) > 0)
    advance(&simulation->fine, alpha_of(problem), problem->step, simulation->fine_stage, state->fine,
            state->fine_rate);
  else
    vector_copy(&simulation->fine, simulation->fine_stage, state->fine);
  state->steps++;
}
