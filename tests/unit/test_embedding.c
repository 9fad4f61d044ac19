/* What a host program relies on: its own linear solver, its own threads, and failures it can survive. */
#include <cblas.h>
#include <pthread.h>
#include <stdlib.h>

#include "../support/cases.h"
#include "../support/reference_space.h"
#include "../support/run.h"

/* Solves A u = b by preconditioned GCR, through the header alone, and hands u back. */
static void solve_as_host(const Scenario *s, subscale_solver *solver) {
  enum { LIMIT = 80 };
  const int n = (int)run_result(solver, "unknowns");
  double *u = zeros(n), *residual = zeros(n), *directions = zeros(LIMIT * n), *images = zeros(LIMIT * n);
  assert_ok(s, solver, subscale_solver_rhs(solver, residual));
  const double goal = 1e-13 * cblas_dnrm2(n, residual, 1);
  for (int k = 0; cblas_dnrm2(n, residual, 1) > goal; k++) {
    assert_at_most(s, k, LIMIT - 1);
    double *z = &directions[k * n], *image = &images[k * n];
    assert_ok(s, solver, subscale_solver_precondition(solver, residual, z));
    assert_ok(s, solver, subscale_solver_apply(solver, z, image));
    for (int j = 0; j < k; j++) {
      const double *earlier = &images[j * n];
      const double overlap = cblas_ddot(n, image, 1, earlier, 1) / cblas_ddot(n, earlier, 1, earlier, 1);
      cblas_daxpy(n, -overlap, earlier, 1, image, 1);
      cblas_daxpy(n, -overlap, &directions[j * n], 1, z, 1);
    }
    const double length = cblas_ddot(n, residual, 1, image, 1) / cblas_ddot(n, image, 1, image, 1);
    cblas_daxpy(n, length, z, 1, u, 1);
    cblas_daxpy(n, -length, image, 1, residual, 1);
  }
  assert_ok(s, solver, subscale_solver_accept(solver, u));
  free(u);
  free(residual);
  free(directions);
  free(images);
}

static void a_host_solver_reaches_the_same_solution(void **state) {
  (void)state;
  for (int round = 0; round < 3 * (1 + MODELS); round++) {
    const int dimension = 1 + round % 3;
    Scenario s = case_mixed(dimension, dimension == 3 ? 3 : 9, 2, round < 3 ? 0 : 3);
    if (s.steps) s.model = (Closure)(round / 3 - 1);
    const Outcome expected = run_to_end(&s);
    subscale_solver *solver = s.steps ? run_start(&s) : run_create(&s);
    solve_as_host(&s, solver);
    if (s.steps) { /* the host's steps and the library's own mix */
      run_steps(&s, solver, 1);
      solve_as_host(&s, solver);
      assert_between(&s, run_result(solver, "steps"), 3, 3);
    }
    const Outcome actual = run_outcome(solver);
    assert_at_most(&s, relative_difference(expected.unknowns, actual.u, expected.u), 1e-9);
    assert_at_most(&s, fabs(actual.subscale_l2 - expected.subscale_l2), 1e-10);
    subscale_solver_destroy(solver);
    free(expected.u);
    free(actual.u);
  }
}

static void evaluation_finds_points_in_a_curved_patch(void **state) {
  (void)state;
  for (int dimension = 1; dimension <= 3; dimension++) {
    const Scenario s = case_mixed(dimension, 3, 2, 0);
    const ReferenceSpace space = reference_space(&s);
    subscale_solver *solver = run_solve(&s);
    const Outcome outcome = run_outcome(solver);
    double value = 0, fine = 0, squares = 0;
    for (int element = 0; element < space.elements; element++) {
      ReferenceTable table = reference_table(&space, element, INTERIOR, s.degree + 3);
      for (int q = 0; q < table.count; q++) {
        assert_ok(&s, solver, subscale_solver_evaluate(solver, 1, table.points[q].x, &value, &fine));
        for (int i = 0; i < space.coarse; i++)
          value -= reference_basis(&table, q, 0)[i] * outcome.u[reference_unknown(&space, element, i)];
        assert_at_most(&s, fabs(value), 1e-10);
        squares += table.points[q].weight * fine * fine;
      }
      reference_table_free(&table);
    }
    assert_at_most(&s, fabs(sqrt(squares) / outcome.subscale_l2 - 1), 1e-8);
    assert_ok(&s, solver, subscale_solver_evaluate(solver, 1, (const double[]){1.3, 0, 0}, &value, NULL));
    assert_true(isnan(value));
    subscale_solver_destroy(solver);
    free(outcome.u);
  }
}

typedef struct {
  Scenario scenario;
  subscale_solver *solver;
  subscale_status status;
} Job;

static void *work(void *argument) {
  Job *job = argument;
  subscale_problem *problem = NULL;
  job->status = subscale_problem_create(&problem);
  if (job->status == SUBSCALE_OK) job->status = run_describe(&job->scenario, problem);
  if (job->status == SUBSCALE_OK) job->status = subscale_solver_create(problem, &job->solver);
  if (job->status == SUBSCALE_OK) job->status = subscale_solver_solve(job->solver);
  subscale_problem_destroy(problem);
  return NULL;
}

/* First in the list, so that the two threads also race to start LIBXSMM and OpenBLAS. */
static void two_host_threads_do_not_disturb_each_other(void **state) {
  (void)state;
  for (int round = 0; round < 3; round++) {
    Job jobs[] = {{.scenario = case_mixed(3, 8, 2 + round % 2, 0)}, {.scenario = case_hill(2, 40, 3, 0.1)}};
    scenario_set_time(&jobs[1].scenario, 0.4, 20, 0.5);
    jobs[1].scenario.isa = round == 1 ? "generic" : NULL;
    jobs[round % 2].scenario.threads = 2;
    pthread_t threads[LENGTH(jobs)];
    for (int i = 0; i < LENGTH(jobs); i++)
      assert_int_equal(pthread_create(&threads[i], NULL, work, &jobs[i]), 0);
    for (int i = 0; i < LENGTH(jobs); i++) assert_int_equal(pthread_join(threads[i], NULL), 0);
    for (int i = 0; i < LENGTH(jobs); i++) {
      assert_int_equal(jobs[i].status, SUBSCALE_OK);
      const Outcome alone = run_to_end(&jobs[i].scenario);
      assert_same_outcome(&jobs[i].scenario, run_outcome(jobs[i].solver), alone);
      subscale_solver_destroy(jobs[i].solver);
      free(alone.u);
    }
  }
}

static void an_unconverged_solve_is_an_error(void **state) {
  (void)state;
  Scenario s = case_mixed(2, 16, 3, 0);
  s.iterations = 3;
  subscale_solver *solver = run_create(&s);
  assert_status(&s, solver, subscale_solver_solve(solver), SUBSCALE_ERROR_CONVERGENCE);
  assert_between(&s, run_result(solver, "converged"), 0, 0);
  assert_between(&s, run_result(solver, "residual"), s.tolerance, 1);
  subscale_solver_destroy(solver);
}

static double spoilable(At p) {
  return *(const bool *)p.context ? NAN : 1 + p.t;
}

/* For each kind of data, as each is read at another stage of the step. */
static void a_failed_step_can_be_taken_again(void **state) {
  (void)state;
  for (int round = 0; round < 4; round++) {
    bool spoilt = false;
    Scenario s = case_mixed(2, 5, 2, 4);
    Formula *const fields[] = {&s.source, &s.reaction, &s.sides[0].data, &s.sides[2].data};
    *fields[round] = (Formula){spoilable, SUBSCALE_USES_SPACE | SUBSCALE_USES_TIME, {0}, &spoilt};
    const Outcome whole = run_to_end(&s);
    subscale_solver *solver = run_start(&s);
    run_steps(&s, solver, 2);
    const Outcome before = run_outcome(solver);
    spoilt = true;
    assert_status(&s, solver, subscale_solver_step(solver), SUBSCALE_ERROR_INPUT);
    spoilt = false;
    assert_same_outcome(&s, run_outcome(solver), before);
    run_steps(&s, solver, 2);
    assert_same_outcome(&s, run_outcome(solver), whole);
    subscale_solver_destroy(solver);
    free(whole.u);
    free(before.u);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(two_host_threads_do_not_disturb_each_other),
                                     cmocka_unit_test(a_host_solver_reaches_the_same_solution),
                                     cmocka_unit_test(evaluation_finds_points_in_a_curved_patch),
                                     cmocka_unit_test(an_unconverged_solve_is_an_error),
                                     cmocka_unit_test(a_failed_step_can_be_taken_again)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
