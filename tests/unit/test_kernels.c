/* The separated kernel is the same operator as the quadrature kernel, or is not used. */
#include <stdlib.h>

#include "../support/cases.h"
#include "../support/draw.h"
#include "../support/reference_space.h"
#include "../support/run.h"

/* A u for a fixed random u, then b. NULL if the kernel is refused. */
static double *system_with(Scenario s, const char *kernel, int *count) {
  s.kernel = kernel;
  s.preconditioner = "none";
  subscale_solver *solver = run_create(&s);
  const int n = (int)run_result(solver, "unknowns");
  double *u = draw_vector(&(Dice){99}, n), *system = NULL;
  const char *key = NULL;
  if (subscale_solver_check(solver) == SUBSCALE_OK) {
    system = zeros(2 * n);
    assert_ok(&s, solver, subscale_solver_apply(solver, u, system));
    assert_ok(&s, solver, subscale_solver_rhs(solver, system + n));
    if (kernel) assert_string_equal(subscale_solver_choice(solver, "kernel"), kernel);
  } else {
    assert_status(&s, solver, subscale_solver_check(solver), SUBSCALE_ERROR_INPUT);
    subscale_solver_error(solver, &key);
    assert_string_equal(key, "kernel");
  }
  subscale_solver_destroy(solver);
  free(u);
  *count = n;
  return system;
}

/* From the quadrature kernel; infinite if `kernel` is refused. */
static double kernel_difference(const Scenario *s, const char *kernel) {
  int n = 0;
  double *expected = system_with(*s, "quadrature", &n), *actual = system_with(*s, kernel, &n);
  assert_non_null(expected);
  const double difference =
      actual ? relative_difference(n, actual, expected) + relative_difference(n, actual + n, expected + n)
             : HUGE_VAL;
  free(expected);
  free(actual);
  return difference;
}

static void kernels_agree_on_separable_problems(void **state) {
  (void)state;
  Dice dice = {21};
  for (int round = 0; round < 60; round++) {
    const int dimension = 1 + round % 3, degree = 1 + round / 3 % 10;
    Scenario s = draw_separable(&dice, dimension, degree);
    for (int d = 0; d < dimension; d++)
      s.elements[d] =
          draw_integer(&dice, 1, dimension == 3 ? 2 + 24 / (degree + 1) : 20 + 120 / (degree + 1));
    if (s.subscale_degree > 3 || s.repeats > 2) s.subscale_degree = 2;
    s.threads = 1 + round % 2;
    assert_at_most(&s, kernel_difference(&s, "separated"), 1e-11);
  }
}

static void kernels_agree_in_time(void **state) {
  (void)state;
  Dice dice = {22};
  for (int round = 0; round < 12; round++) {
    Scenario s = draw_separable(&dice, 2 + round % 2, 1 + round / 4);
    for (int d = 0; d < s.shape.dimension; d++) s.elements[d] = draw_integer(&dice, 2, round % 2 ? 5 : 20);
    s.repeats = s.subscale_degree = 0;
    make_coercive(&s);
    draw_time(&dice, &s);
    s.tolerance = 1e-14;
    s.kernel = "quadrature";
    const Outcome expected = run_to_end(&s);
    s.kernel = "separated";
    const Outcome actual = run_to_end(&s);
    assert_at_most(&s, relative_difference(expected.unknowns, actual.u, expected.u), 1e-10);
    assert_at_most(&s, fabs(actual.subscale_l2 - expected.subscale_l2), 1e-11);
    free(expected.u);
    free(actual.u);
  }
}

/* c[0], raised by c[1] within a tiny ball about the point c[2..4]. */
static double speck(At p) {
  return p.c[0] + p.c[1] * (hypot(hypot(p.x - p.c[2], p.y - p.c[3]), p.z - p.c[4]) < 1e-3);
}

static Formula draw_speck(Dice *dice, const Scenario *s, double background, double height) {
  double nodes[REFERENCE_MAX_ORDER], weights[REFERENCE_MAX_ORDER];
  reference_gauss_rule(s->degree + 1, nodes, weights);
  Formula field = {speck, SUBSCALE_USES_SPACE, {background, height * background}, NULL};
  for (int d = 0; d < s->shape.dimension; d++) {
    const int element = draw_integer(dice, 0, s->elements[d] - 1);
    field.c[2 + d] = (element + nodes[draw_integer(dice, 0, s->degree)]) / s->elements[d];
  }
  return field;
}

static void a_feature_at_one_quadrature_point_is_never_missed(void **state) {
  (void)state;
  Dice dice = {23};
  for (int round = 0; round < 24; round++) {
    Scenario plain = case_hill(2 + round % 2, round % 2 ? 7 : 30, 3, 0.1);
    plain.velocity[0] = plain.reaction = uniform(1);
    plain.diffusivity = uniform(0.01);
    scenario_set_sides(&plain, WEAK, uniform(1));
    Scenario s = plain;
    Formula *const fields[] = {&s.reaction, &s.diffusivity, &s.velocity[0]}, *field = fields[round % 3];
    *field = draw_speck(&dice, &s, field->c[0], round < 12 ? 1 : 1e-3);
    int n = 0;
    double *with = system_with(s, NULL, &n), *without = system_with(plain, NULL, &n);
    assert_at_least(&s, relative_difference(n, with, without), 1e-9);
    assert_at_most(&s, kernel_difference(&s, NULL), 1e-11);
    const double forced = kernel_difference(&s, "separated");
    if (!isinf(forced)) assert_at_most(&s, forced, 1e-11);
    free(with);
    free(without);
  }
}

static double oblique_jump(At p) {
  return 1 + (p.x + 0.1 * p.z > 0.9 * p.y);
}

static void forcing_the_separated_kernel_is_refused_where_it_cannot_hold(void **state) {
  (void)state;
  for (int dimension = 2; dimension <= 3; dimension++) {
    Scenario s = case_hill(dimension, dimension == 2 ? 40 : 14, 2, 0.1);
    s.source = uniform(1);
    s.reaction = in_space(oblique_jump);
    assert_true(isinf(kernel_difference(&s, "separated")));
    assert_at_most(&s, kernel_difference(&s, NULL), 0);
  }
}

static void auto_separates_a_rotation_on_smooth_splines(void **state) {
  (void)state;
  for (int dimension = 2; dimension <= 3; dimension++) {
    const Scenario s = case_hill(dimension, 12, 4, 0.1);
    subscale_solver *solver = run_create(&s);
    assert_ok(&s, solver, subscale_solver_check(solver));
    assert_string_equal(subscale_solver_choice(solver, "kernel"), "separated");
    subscale_solver_destroy(solver);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(kernels_agree_on_separable_problems), cmocka_unit_test(kernels_agree_in_time),
      cmocka_unit_test(a_feature_at_one_quadrature_point_is_never_missed),
      cmocka_unit_test(forcing_the_separated_kernel_is_refused_where_it_cannot_hold),
      cmocka_unit_test(auto_separates_a_rotation_on_smooth_splines)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
