/* Generalized-alpha and the subscale models: order, exact solutions, energy and mass. */
#include <stdlib.h>

#include "../support/cases.h"
#include "../support/run.h"

/* The three subscale models, then the two baselines. */
enum { VARIANTS = MODELS + 2 };

static void choose_variant(Scenario *s, int variant) {
  s->model = variant < MODELS ? (Closure)variant : STABLE;
  s->method = variant < MODELS ? SUBSCALES : (Scheme)(SUPG + variant - MODELS);
}

/* Both are quadratic in space, so the whole error is the integrator's. */
static double pulsing_bubble(At p) {
  return 16 * p.x * (1 - p.x) * p.y * (1 - p.y) * sin(3 * p.t + 0.4);
}
static double moving_saddle(At p) {
  return (1 + p.x * p.x - p.x * p.y) * sin(3 * p.t + 0.4) + p.y * cos(2 * p.t);
}
static double veering_x(At p) {
  return cos(2 * p.t) + 0.3 * p.y;
}
static double veering_y(At p) {
  return sin(2 * p.t);
}

static void assert_second_order(Scenario s) {
  s.initial = s.exact;
  for (int round = 0; round < 3 * VARIANTS; round++) {
    double errors[2];
    choose_variant(&s, round / 3);
    for (int level = 0; level < 2; level++) {
      scenario_set_time(&s, 0.5, 20 << level, 0.5 * (round % 3));
      manufacture(&s);
      errors[level] = run_for(&s, "error_l2");
    }
    assert_between(&s, log2(errors[0] / errors[1]), 1.85, 2.2);
  }
}

static Scenario quadratic_case(double (*exact)(At), ConditionKind kind) {
  Scenario s = scenario_on(shape_box(2, 0, 1), 3, 2);
  s.velocity[0] = uniform(0.8);
  s.velocity[1] = uniform(-0.5);
  s.diffusivity = uniform(0.01);
  s.exact = in_time(exact);
  scenario_set_sides(&s, kind, exact == pulsing_bubble ? uniform(0) : s.exact);
  return s;
}

static void second_order_with_fixed_boundary_values(void **state) {
  (void)state;
  assert_second_order(quadratic_case(pulsing_bubble, STRONG));
}

static void second_order_with_moving_boundary_values(void **state) {
  (void)state;
  assert_second_order(quadratic_case(moving_saddle, STRONG));
  assert_second_order(quadratic_case(moving_saddle, WEAK));
}

static void second_order_with_a_changing_velocity(void **state) {
  (void)state;
  Scenario s = quadratic_case(moving_saddle, WEAK);
  s.sides[0].kind = STRONG;
  s.velocity[0] = in_time(veering_x);
  s.velocity[1] = (Formula){.formula = veering_y, .uses = SUBSCALE_USES_TIME};
  assert_second_order(s);
}

static double x_plus_t(At p) {
  return p.x + p.t;
}

static void x_plus_t_is_kept_to_solver_tolerance(void **state) {
  (void)state;
  for (int round = 0; round < 6 * VARIANTS; round++) {
    Scenario s = scenario_on(shape_box(1 + round / 2 % 3, 0, 1), 3, 2);
    choose_variant(&s, round / 6);
    scenario_set_time(&s, 0.6, 6, 0.5 * ((round + round / 6) % 3));
    s.velocity[0] = uniform(0.7);
    s.velocity[1] = uniform(-0.4);
    s.diffusivity = uniform(1e-3);
    s.source = uniform(1.7);
    s.initial = s.exact = in_time(x_plus_t);
    scenario_set_sides(&s, round % 2 ? STRONG : WEAK, s.exact);
    assert_at_most(&s, run_for(&s, "error_l2"), 1e-10);
  }
}

static void the_energy_of_stable_never_rises(void **state) {
  (void)state;
  for (int round = 0; round < 4; round++) {
    Scenario s = case_closed_cell(8, round % 2 ? 6 : 2);
    scenario_set_time(&s, round < 2 ? 1 : 10, 40, 1);
    subscale_solver *solver = run_start(&s);
    const double first = run_result(solver, "energy");
    double last = first;
    for (int step = 0; step < s.steps; step++) {
      run_steps(&s, solver, 1);
      const double energy = run_result(solver, "energy");
      assert_at_most(&s, energy - last, 1e-11 * first);
      last = energy;
    }
    assert_between(&s, last / first, 0.5, 0.999);
    subscale_solver_destroy(solver);
  }
}

static void mass_is_conserved_under_zero_flux(void **state) {
  (void)state;
  for (int round = 0; round <= VARIANTS; round++) {
    Scenario s = case_closed_cell(8, round < VARIANTS ? 2 : 6);
    choose_variant(&s, round % VARIANTS);
    scenario_set_time(&s, 1, 20, 0.5 * (round % 3));
    subscale_solver *solver = run_start(&s);
    const double first = run_result(solver, "mass");
    assert_between(&s, first, 0.6, 0.67); /* a disc of radius 0.45 */
    for (int step = 0; step < s.steps; step++) {
      run_steps(&s, solver, 1);
      assert_at_most(&s, fabs(run_result(solver, "mass") / first - 1), 1e-10);
    }
    subscale_solver_destroy(solver);
  }
}

static void a_3d_rotation_of_200_steps(void **state) {
  (void)state;
  Scenario s = case_hill(3, 12, 2, 0.12);
  scenario_set_sides(&s, WEAK, s.exact);
  scenario_set_time(&s, 2 * M_PI, 200, 0.5);
  s.tolerance = 1e-8;
  subscale_solver *solver = run_solve(&s);
  const double norm = pow(M_PI * 0.12 * 0.12, 0.75), top[] = {0.5, 0.25, 0.5};
  double peak = 0;
  assert_between(&s, run_result(solver, "steps"), 200, 200);
  assert_at_most(&s, run_result(solver, "error_l2"), 0.03 * norm);
  assert_ok(&s, solver, subscale_solver_evaluate(solver, 1, top, &peak, NULL));
  assert_between(&s, peak, 0.96, 1.02);
  subscale_solver_destroy(solver);
}

static void a_step_of_the_hill_takes_few_iterations(void **state) {
  (void)state;
  for (int degree = 2; degree <= 4; degree += 2) {
    Scenario s = case_hill(2, 64, degree, 0.065);
    scenario_set_time(&s, 0.2, 40, 1);
    s.tolerance = 0;
    assert_at_most(&s, run_for(&s, "iterations") / s.steps, 5);
  }
}

static double upper_half_flow(At p) {
  return 4 * pow(fmax(0, p.y - 0.5), 2);
}
static double sheared_wave(At p) {
  return sin(3 * (p.x - p.t * upper_half_flow(p)));
}

/* Where nothing moves or diffuses, the matrix of quasi-static subscales is zero. */
static void a_velocity_that_is_zero_in_part_works_without_diffusion(void **state) {
  (void)state;
  for (int round = 0; round < 2 * VARIANTS; round++) {
    Scenario s = scenario_on(shape_box(2, 0, 1), 16, 2);
    choose_variant(&s, round / 2);
    scenario_set_time(&s, 0.25, 10, 0.5);
    s.velocity[0] = in_space(upper_half_flow);
    s.initial = s.exact = in_time(sheared_wave);
    s.kernel = round % 2 ? "quadrature" : NULL;
    scenario_set_sides(&s, INFLOW, s.exact);
    assert_at_most(&s, run_for(&s, "error_l2"), 1e-3);
  }
}

static void a_run_tends_to_the_steady_solution(void **state) {
  (void)state;
  Scenario s = case_mixed(2, 8, 2, 0);
  const Outcome steady = run_to_end(&s);
  scenario_set_time(&s, 15, 60, 0.3);
  for (int model = 0; model < MODELS; model++) {
    s.model = (Closure)model;
    const Outcome late = run_to_end(&s);
    assert_at_most(&s, relative_difference(steady.unknowns, late.u, steady.u), 1e-8);
    assert_at_most(&s, fabs(late.subscale_l2 - steady.subscale_l2), 1e-8);
    free(late.u);
  }
  free(steady.u);
}

static void initial_boundary_starts_from_the_weak_values(void **state) {
  (void)state;
  for (int on = 0; on <= 1; on++) {
    Scenario s = quadratic_case(moving_saddle, WEAK);
    scenario_set_time(&s, 1, 10, 1);
    s.initial_boundary = on;
    subscale_solver *solver = run_start(&s);
    const double points[] = {0.3, 1, 0, 0.5, 0.5, 0};
    double values[2];
    assert_ok(&s, solver, subscale_solver_evaluate(solver, 2, points, values, NULL));
    assert_at_most(&s, fabs(values[0] - on * formula_at(&s.exact, points, 0)), 1e-10);
    assert_at_most(&s, fabs(values[1]), 1e-10);
    subscale_solver_destroy(solver);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(second_order_with_fixed_boundary_values),
      cmocka_unit_test(second_order_with_moving_boundary_values),
      cmocka_unit_test(second_order_with_a_changing_velocity),
      cmocka_unit_test(x_plus_t_is_kept_to_solver_tolerance),
      cmocka_unit_test(the_energy_of_stable_never_rises),
      cmocka_unit_test(mass_is_conserved_under_zero_flux),
      cmocka_unit_test(a_3d_rotation_of_200_steps),
      cmocka_unit_test(a_step_of_the_hill_takes_few_iterations),
      cmocka_unit_test(a_velocity_that_is_zero_in_part_works_without_diffusion),
      cmocka_unit_test(a_run_tends_to_the_steady_solution),
      cmocka_unit_test(initial_boundary_starts_from_the_weak_values)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
