/* The constants of the theory, the convergence theorem and the growth rates. */
#include <string.h>

#include "../support/cases.h"
#include "../support/run.h"

typedef struct {
  double trace, inverse, coercivity, infsup, infsup_supg, growth;
} Found;

/* NaN for a result that the summary does not list. */
static double listed(subscale_solver *solver, const char *name) {
  for (size_t i = 0; subscale_solver_result_name(solver, i); i++)
    if (strcmp(subscale_solver_result_name(solver, i), name) == 0) return run_result(solver, name);
  return NAN;
}

static Found analysed(const Scenario *s) {
  subscale_solver *solver = run_create(s);
  assert_ok(s, solver, subscale_solver_analyse(solver));
  const Found found = {listed(solver, "trace_constant"), listed(solver, "inverse_constant"),
                       listed(solver, "coercivity"),     listed(solver, "infsup"),
                       listed(solver, "infsup_supg"),    listed(solver, "growth_rate")};
  subscale_solver_destroy(solver);
  return found;
}

static Scenario skew_flow(Shape shape, int elements, int degree, int subscale_degree, double diffusivity) {
  Scenario s = scenario_on(shape, elements, degree);
  s.subscale_degree = subscale_degree;
  s.velocity[0] = uniform(cos(M_PI / 6));
  s.velocity[1] = uniform(sin(M_PI / 6));
  s.diffusivity = uniform(diffusivity);
  scenario_set_sides(&s, STRONG, uniform(0));
  return s;
}

static void constants_on_the_unit_square(void **state) {
  (void)state;
  static const struct {
    int degree, subscale_degree;
    double diffusivity;
    Found expected;
  } rows[] = {{1, 1, 1e-6, {12, 24, 0.5001, 0.1461, 0.1461, 0}},
              {2, 1, 1e-6, {24, 120, 0.5001, 0.1057, 0.0929, 0}},
              {2, 2, 1e-6, {24, 120, 0.5002, 0.1083, 0.1083, 0}},
              {3, 1, 1e-6, {40, 340.2, 0.5001, 0.1174, 0.0878, 0}},
              {2, 1, 1, {24, 120, 0.7199, 0.7580, 0.7580, 0}}};
  for (int i = 0; i < LENGTH(rows); i++) {
    const Scenario s =
        skew_flow(shape_box(2, 0, 1), 8, rows[i].degree, rows[i].subscale_degree, rows[i].diffusivity);
    const Found found = analysed(&s), expected = rows[i].expected;
    assert_at_most(&s, fabs(found.trace - expected.trace), 1e-9);
    assert_at_most(&s, fabs(found.inverse - expected.inverse), 0.05);
    assert_at_most(&s, fabs(found.coercivity - expected.coercivity), 5e-5);
    assert_at_most(&s, fabs(found.infsup - expected.infsup), 5e-5);
    assert_at_most(&s, fabs(found.infsup_supg - expected.infsup_supg), 5e-5);
  }
}

/* Rectangles take a formula, and a dent too small to matter takes the element eigenproblems. */
static void a_dented_box_has_the_constants_of_the_box(void **state) {
  (void)state;
  for (int round = 0; round < 9; round++) {
    const int dimension = 1 + round % 3;
    Scenario s = skew_flow(shape_box(dimension, 0, 1), 2, 1 + round / 3, 2, 0.01);
    s.elements[0] = 3;
    s.grading[0] = 5;
    const Found box = analysed(&s);
    s.shape.weights[1] += 1e-8;
    const Found dented = analysed(&s);
    assert_at_most(&s, fabs(dented.trace / box.trace - 1), 1e-6);
    assert_at_most(&s, fabs(dented.inverse / box.inverse - 1), 1e-6);
    assert_at_most(&s, fabs(dented.infsup / box.infsup - 1), 1e-6);
    assert_at_most(&s, fabs(dented.growth / box.growth - 1), 1e-5);
  }
}

static void the_theory_s_parameters_are_stable_for_any_diffusivity_and_mesh(void **state) {
  (void)state;
  for (int round = 0; round < 15; round++) {
    const int degree = round % 3 ? 2 : 1;
    Scenario s = skew_flow(shape_box(2, 0, 1), 4, degree, degree, pow(0.01, floor(round / 3.0)));
    if (round % 3 == 2)
      s.shape.points[3][0] = 1.4; /* a trapezium, on which the quadrature of advection is exact */
    s.theory = true;
    const Found coarse = analysed(&s);
    s.elements[0] = s.elements[1] = 7;
    const Found fine = analysed(&s);
    assert_at_least(&s, coarse.coercivity, 0.25);
    assert_at_least(&s, fine.coercivity, 0.25);
    assert_at_least(&s, fine.infsup, 0.05);
    assert_at_least(&s, fine.infsup_supg, 0.05);
    assert_at_least(&s, fine.infsup / coarse.infsup, 0.7);
    assert_at_least(&s, fine.infsup_supg / coarse.infsup_supg, 0.7);
  }
}

static double bump(At p) {
  return sin(M_PI * p.x) * sin(M_PI * p.y);
}

static void the_supg_error_has_the_orders_of_the_theorem(void **state) {
  (void)state;
  for (int round = 0; round < 6; round++) {
    const int degree = 1 + round / 2;
    const bool advective = round % 2;
    Scenario s = skew_flow(shape_box(2, 0, 1), 16, degree, degree, advective ? 1e-8 : 1);
    s.theory = true;
    s.exact = in_space(bump);
    manufacture(&s);
    const double coarse = run_for(&s, "error_supg"), expected = degree + 0.5 * advective;
    s.elements[0] = s.elements[1] = 32;
    assert_between(&s, log2(coarse / run_for(&s, "error_supg")), expected - 0.1, expected + 0.1);
  }
}

static double ramp(At p) {
  return p.x;
}

/* With no data the solution is 0, and the error is u = x: kappa + tau a_x^2 on the unit square. */
static void the_supg_norm_of_a_known_error(void **state) {
  (void)state;
  for (int round = 0; round < 2 * SCHEMES; round++) {
    const double diffusivity = round % 2 ? 0.1 : 1e-4, h = 0.25,
                 tau = 1 / fmax(1 / h, 120 * diffusivity / (h * h));
    Scenario s = skew_flow(shape_box(2, 0, 1), 4, 2, 1, diffusivity);
    s.method = (Scheme)(round / 2);
    s.exact = in_space(ramp);
    assert_at_most(&s, fabs(run_for(&s, "error_supg") / sqrt(diffusivity + 0.75 * tau) - 1), 1e-8);
  }
}

static void the_paper_s_models_grow_on_the_hill_at_degree_6(void **state) {
  (void)state;
  Scenario s = case_hill(2, 8, 6, 0.065);
  assert_at_most(&s, analysed(&s).growth, 0);
  s.model = QUASI_STATIC;
  assert_between(&s, analysed(&s).growth, 1.65, 1.75);
  s.model = DYNAMIC;
  assert_between(&s, analysed(&s).growth, 1.25, 1.35);
}

/* Whatever the start, the slowest mode is soon all that is left. */
static void the_growth_rate_is_that_of_a_run(void **state) {
  (void)state;
  for (int round = 0; round < MODELS + 2; round++) {
    Scenario s = case_mixed(2, 4, 2, 0);
    s.model = round < MODELS ? (Closure)round : STABLE;
    s.method = round < MODELS ? SUBSCALES : (Scheme)(SUPG + round - MODELS);
    s.diffusivity = uniform(0.3);
    s.source = uniform(0);
    for (int side = 0; side < 4; side++) s.sides[side].data = uniform(0);
    s.initial = uniform(1);
    scenario_set_time(&s, 2, 400, 0.5);
    subscale_solver *solver = run_start(&s);
    run_steps(&s, solver, s.steps - 1);
    const double before = run_result(solver, "integral");
    run_steps(&s, solver, 1);
    const double rate = log(run_result(solver, "integral") / before) / s.step;
    assert_at_most(&s, fabs(analysed(&s).growth / rate - 1), 2e-4);
    subscale_solver_destroy(solver);
  }
}

static void what_does_not_apply_is_not_a_number(void **state) {
  (void)state;
  Scenario s = skew_flow(shape_box(2, 0, 1), 4, 2, 1, 0.01);
  s.method = GALERKIN;
  const Found galerkin = analysed(&s);
  assert_true(isnan(galerkin.infsup));
  assert_at_most(&s, fabs(galerkin.coercivity - 1), 1e-10);
  s = skew_flow(shape_box(2, 0, 1), 4, 2, 2, 0);
  const Found hyperbolic = analysed(&s);
  assert_true(isnan(hyperbolic.coercivity));
  assert_at_least(&s, hyperbolic.infsup_supg, 0.05);
}

static void a_large_problem_is_refused(void **state) {
  (void)state;
  const Scenario s = skew_flow(shape_box(2, 0, 1), 35, 1, 1, 0.01); /* 36^2 + 4 * 35^2 = 6196 */
  subscale_solver *solver = run_create(&s);
  assert_status(&s, solver, subscale_solver_analyse(solver), SUBSCALE_ERROR_LIMIT);
  assert_non_null(strstr(subscale_solver_error(solver, NULL), "6196"));
  subscale_solver_destroy(solver);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(constants_on_the_unit_square),
      cmocka_unit_test(a_dented_box_has_the_constants_of_the_box),
      cmocka_unit_test(the_theory_s_parameters_are_stable_for_any_diffusivity_and_mesh),
      cmocka_unit_test(the_supg_error_has_the_orders_of_the_theorem),
      cmocka_unit_test(the_supg_norm_of_a_known_error),
      cmocka_unit_test(the_paper_s_models_grow_on_the_hill_at_degree_6),
      cmocka_unit_test(the_growth_rate_is_that_of_a_run),
      cmocka_unit_test(what_does_not_apply_is_not_a_number),
      cmocka_unit_test(a_large_problem_is_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
