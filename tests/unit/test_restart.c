/* Saving and loading through the library: the same bits, or a refusal. */
#include <stdlib.h>

#include "../support/cases.h"
#include "../support/draw.h"
#include "../support/run.h"
#include "../support/scratch.h"

static const char path[] = "checkpoint.bin", identity[] = "source = ripple\n";

static void save_after(const Scenario *s, int steps) {
  subscale_solver *solver = run_start(s);
  run_steps(s, solver, steps);
  assert_ok(s, solver, subscale_solver_save(solver, path, identity));
  subscale_solver_destroy(solver);
}

/* Each part has its own end and thread count. */
static Outcome run_in_parts(Scenario s, const int *ends, int parts) {
  Outcome outcome = {0};
  s.steps = ends[0];
  save_after(&s, ends[0]);
  for (int part = 1; part < parts; part++) {
    s.steps = ends[part];
    s.threads = 1 + part;
    subscale_solver *solver = run_create(&s);
    assert_ok(&s, solver, subscale_solver_load(solver, path, identity));
    assert_between(&s, run_result(solver, "steps"), ends[part - 1], ends[part - 1]);
    assert_ok(&s, solver, subscale_solver_solve(solver));
    assert_ok(&s, solver, subscale_solver_save(solver, path, identity));
    if (part == parts - 1) outcome = run_outcome(solver);
    subscale_solver_destroy(solver);
  }
  return outcome;
}

static void seven_steps_in_parts_give_the_same_bits(void **state) {
  (void)state;
  for (int round = 0; round < 2 * (MODELS + 1); round++) {
    Scenario s = round % 2 ? case_mixed(2, 9, 2, 7) : case_hill(2, 12, 3, 0.1);
    scenario_set_time(&s, 7.0 / 32, 7, 0.5);
    s.model = (Closure)(round / 2 % MODELS);
    s.method = round / 2 < MODELS ? SUBSCALES : SUPG;
    s.tolerance = 1e-7; /* so that the starting guess and the preconditioner show in the result */
    const Outcome whole = run_to_end(&s);
    assert_same_outcome(&s, run_in_parts(s, (const int[]){5, 6, 7}, 3), whole);
    assert_same_outcome(&s, run_in_parts(s, (const int[]){1, 2, 7}, 3), whole);
    free(whole.u);
  }
}

static void a_checkpoint_before_the_first_step(void **state) {
  (void)state;
  const Scenario s = case_mixed(3, 3, 2, 3);
  const Outcome whole = run_to_end(&s);
  save_after(&s, 0);
  subscale_solver *solver = run_create(&s);
  assert_ok(&s, solver, subscale_solver_load(solver, path, identity));
  run_steps(&s, solver, s.steps);
  assert_same_outcome(&s, run_outcome(solver), whole);
  subscale_solver_destroy(solver);
  free(whole.u);
}

/* `word` must be in the message. Afterwards the solver can still start afresh. */
static void assert_refused(const Scenario *s, const char *lines, const char *word) {
  subscale_solver *solver = run_create(s);
  assert_status(s, solver, subscale_solver_load(solver, path, lines), SUBSCALE_ERROR_INPUT);
  assert_mentions(subscale_solver_error(solver, NULL), word);
  assert_ok(s, solver, subscale_solver_start(solver));
  subscale_solver_destroy(solver);
}

static void a_checkpoint_of_another_problem_is_refused(void **state) {
  (void)state;
  const Scenario s = case_mixed(2, 4, 2, 4);
  save_after(&s, 2);
  Scenario others[9];
  for (int i = 0; i < LENGTH(others); i++) others[i] = s;
  others[0].degree = 3;
  others[1].elements[0] = 5;
  others[2].grading[1] = 2;
  others[3].model = DYNAMIC;
  others[4].rho = 1;
  others[5].shape.points[4][0] += 0.01;
  others[6].sides[2].kind = STRONG;
  others[7].diffusivity = uniform(0.02);
  others[8].bspline = true;
  for (int i = 0; i < LENGTH(others); i++) assert_refused(&others[i], identity, "another problem");
  assert_refused(&s, "source = 1\n", "another problem");
}

static void a_damaged_checkpoint_is_refused(void **state) {
  (void)state;
  const Scenario s = case_mixed(2, 4, 2, 4);
  save_after(&s, 2);
  static unsigned char bytes[1 << 16];
  const int size = (int)scratch_read(path, bytes, sizeof bytes);
  Dice dice = {31};
  for (int round = 0; round < 20; round++) {
    const int place = draw_integer(&dice, size / 2, size - 1), bit = 1 << round % 8;
    scratch_write(path, bytes, place);
    assert_refused(&s, identity, "truncated");
    bytes[place] ^= bit;
    scratch_write(path, bytes, size);
    assert_refused(&s, identity, "corrupt");
    bytes[place] ^= bit;
  }
}

static void calls_out_of_order_are_refused(void **state) {
  (void)state;
  const Scenario moving = case_mixed(2, 3, 2, 2), steady = case_mixed(2, 3, 2, 0);
  subscale_solver *solver = run_create(&moving);
  assert_status(&moving, solver, subscale_solver_step(solver), SUBSCALE_ERROR_INPUT);
  assert_status(&moving, solver, subscale_solver_save(solver, path, NULL), SUBSCALE_ERROR_INPUT);
  subscale_solver_destroy(solver);
  save_after(&moving, 1);
  solver = run_create(&steady);
  assert_status(&steady, solver, subscale_solver_start(solver), SUBSCALE_ERROR_INPUT);
  assert_status(&steady, solver, subscale_solver_load(solver, path, identity), SUBSCALE_ERROR_INPUT);
  subscale_solver_destroy(solver);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      SCRATCH_TEST(seven_steps_in_parts_give_the_same_bits), SCRATCH_TEST(a_checkpoint_before_the_first_step),
      SCRATCH_TEST(a_checkpoint_of_another_problem_is_refused), SCRATCH_TEST(a_damaged_checkpoint_is_refused),
      SCRATCH_TEST(calls_out_of_order_are_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
