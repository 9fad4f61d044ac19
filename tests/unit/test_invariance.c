/* What must not change the answer: threads, units, rigid motions and the preconditioner. */
#include <stdlib.h>

#include "../support/cases.h"
#include "../support/run.h"

static void assert_same_on_any_threads(Scenario s) {
  s.tolerance = 1e-8;
  const Outcome expected = run_to_end(&s);
  for (s.threads = 2; s.threads <= 7; s.threads += 5) assert_same_outcome(&s, run_to_end(&s), expected);
  free(expected.u);
}

static void threads_give_identical_bits(void **state) {
  (void)state;
  assert_same_on_any_threads(case_mixed(1, 700, 3, 0));
  assert_same_on_any_threads(case_mixed(2, 2, 2, 0));
  assert_same_on_any_threads(case_mixed(2, 131, 2, 0));
  assert_same_on_any_threads(case_mixed(3, 19, 2, 0));
  assert_same_on_any_threads(case_mixed(2, 70, 2, 2));
  for (int dimension = 2; dimension <= 3; dimension++) {
    Scenario s = case_hill(dimension, dimension == 2 ? 90 : 18, 3, 0.1);
    s.kernel = "separated";
    scenario_set_time(&s, 0.04, 2, 0.5);
    assert_same_on_any_threads(s);
  }
}

/* ---- The same problem in other units and axes: x' = length turn x + shift ---- */

typedef struct {
  double length, time, value, turn[3][3], shift[3];
} Frame;

static const Frame same_frame = {1, 1, 1, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {0}};

/* A field of the new frame, as a combination of up to three of the old. */
typedef struct {
  const Frame *frame;
  const Formula *fields;
  int count;
} Origin;

static double restated_value(At p) {
  const Origin *origin = p.context;
  const Frame *frame = origin->frame;
  const double moved[] = {p.x, p.y, p.z};
  double x[3] = {0}, sum = 0;
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++) x[j] += frame->turn[i][j] * (moved[i] - frame->shift[i]) / frame->length;
  for (int k = 0; k < origin->count; k++)
    sum += p.c[k] * formula_at(&origin->fields[k], x, p.t / frame->time);
  return sum;
}

typedef struct {
  Scenario scenario;
  const Frame *frame;
  Origin origins[20];
  int used;
} Restated;

static Formula restate_field(Restated *r, const Formula *fields, int count, double factor) {
  Formula field = {restated_value, SUBSCALE_USES_SPACE, {factor}, &r->origins[r->used]};
  r->origins[r->used++] = (Origin){r->frame, fields, count};
  for (int k = 0; k < count; k++) field.uses |= fields[k].uses;
  return count == 1 && !fields->formula ? uniform(factor * fields->c[0]) : field;
}

static void restate(Restated *r, const Scenario *s, const Frame *frame) {
  const int dimension = s->shape.dimension;
  const double speed = frame->length / frame->time;
  *r = (Restated){.scenario = *s, .frame = frame};
  Scenario *to = &r->scenario;
  for (int d = 0; d < dimension; d++) {
    for (int i = 0; i < shape_point_count(&s->shape); i++) {
      to->shape.points[i][d] = frame->shift[d];
      for (int k = 0; k < dimension; k++)
        to->shape.points[i][d] += frame->length * frame->turn[d][k] * s->shape.points[i][k];
    }
    to->velocity[d] = restate_field(r, s->velocity, dimension, speed);
    for (int k = 0; k < dimension && to->velocity[d].formula; k++)
      to->velocity[d].c[k] = speed * frame->turn[d][k];
  }
  to->diffusivity = restate_field(r, &s->diffusivity, 1, speed * frame->length);
  to->reaction = restate_field(r, &s->reaction, 1, 1 / frame->time);
  to->source = restate_field(r, &s->source, 1, frame->value / frame->time);
  to->initial = restate_field(r, &s->initial, 1, frame->value);
  to->exact = restate_field(r, &s->exact, 1, frame->value);
  to->step *= frame->time;
  for (int side = 0; side < 2 * dimension; side++) {
    const Condition *condition = &s->sides[side];
    to->sides[side].data =
        restate_field(r, &condition->data, 1, frame->value * (condition->kind == FLUX ? speed : 1));
    to->sides[side].transfer = restate_field(r, &condition->transfer, 1, speed);
  }
}

static void assert_same_in_frames(const Scenario *original, const Frame *frames, int count) {
  const Outcome expected = run_to_end(original);
  for (const Frame *frame = frames; frame < frames + count; frame++) {
    Restated restated;
    restate(&restated, original, frame);
    const Scenario *s = &restated.scenario;
    const Outcome actual = run_to_end(s);
    const double norm_unit = frame->value * pow(frame->length, s->shape.dimension / 2.0);
    for (int i = 0; i < actual.unknowns; i++) actual.u[i] /= frame->value;
    assert_at_most(s, relative_difference(expected.unknowns, actual.u, expected.u), 1e-8);
    assert_at_most(s, fabs(actual.subscale_l2 / norm_unit - expected.subscale_l2), 1e-8);
    assert_at_most(s, fabs(actual.iterations - expected.iterations), 2 + 0.1 * expected.iterations);
    free(actual.u);
  }
  free(expected.u);
}

static double spreading(At p) {
  return 1 + 0.5 * sin(p.x);
}
static double circling_x(At p) {
  return p.y;
}
static double circling_y(At p) {
  return -p.x;
}

/* The flow runs along two of its inflow sides, where only rounding gives a_n a sign. */
static Scenario grazing_flow(void) {
  Scenario s = case_smooth(shape_ring(2), 10, 2);
  s.velocity[0] = in_space(circling_x);
  s.velocity[1] = in_space(circling_y);
  scenario_set_sides(&s, INFLOW, s.exact);
  return s;
}

static void assert_cases_in_frames(const Frame *frames, int count, int dimension) {
  Scenario cases[] = {case_mixed(2, 12, 2, 0), case_mixed(2, 9, 3, 0), case_mixed(2, 8, 2, 0),
                      case_mixed(2, 8, 2, 3),  case_mixed(2, 8, 2, 3), case_hill(2, 10, 3, 0.1),
                      grazing_flow(),          case_mixed(3, 4, 2, 0), case_mixed(3, 3, 2, 2),
                      case_mixed(1, 20, 3, 0), case_mixed(1, 20, 2, 3)};
  cases[1].velocity[0] = in_space(spreading);
  cases[2].method = SUPG;
  cases[4].model = QUASI_STATIC;
  scenario_set_time(&cases[5], 0.2, 4, 1);
  for (int i = 0; i < LENGTH(cases); i++) {
    cases[i].tolerance = 1e-11;
    if (cases[i].shape.dimension == dimension) assert_same_in_frames(&cases[i], frames, count);
  }
}

static void units_do_not_matter(void **state) {
  (void)state;
  Frame frames[8];
  for (int i = 0; i < LENGTH(frames); i++) {
    const double factor = i % 2 ? 1e9 : 1e-9;
    frames[i] = same_frame;
    if (i / 2 == 0 || i / 2 == 3) frames[i].length = factor;
    if (i / 2 == 1 || i / 2 == 3) frames[i].time = 1 / factor;
    if (i / 2 == 2 || i / 2 == 3) frames[i].value = factor;
  }
  for (int dimension = 1; dimension <= 3; dimension++)
    assert_cases_in_frames(frames, LENGTH(frames), dimension);
}

static void mirrored_and_rotated_patches(void **state) {
  (void)state;
  const Frame line[] = {{1, 1, 1, {{-1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {3}}};
  const Frame plane[] = {line[0],
                         {1, 1, 1, {{0.6, -0.8, 0}, {0.8, 0.6, 0}, {0, 0, 1}}, {-2, 5}},
                         {1, 1, 1, {{0.28, 0.96, 0}, {0.96, -0.28, 0}, {0, 0, 1}}, {0}}};
  const Frame space[] = {line[0],
                         {1, 1, 1, {{0.36, 0.48, -0.8}, {-0.8, 0.6, 0}, {0.48, 0.64, 0.6}}, {1, 2, 3}}};
  assert_cases_in_frames(line, LENGTH(line), 1);
  assert_cases_in_frames(plane, LENGTH(plane), 2);
  assert_cases_in_frames(space, LENGTH(space), 3);
}

/* ---- Preconditioners ---- */

static void every_preconditioner_gives_the_same_solution(void **state) {
  (void)state;
  static const char *const names[] = {"none", "mass", "ilu", "multigrid"};
  for (int round = 0; round < 6; round++) {
    const int dimension = 1 + round % 3;
    Scenario s = case_mixed(dimension, dimension == 3 ? 4 : 14, 2, round / 3 * 2);
    const Outcome expected = run_to_end(&s);
    double unaided = 0;
    for (int i = 0; i < LENGTH(names); i++) {
      s.preconditioner = names[i];
      subscale_solver *solver = run_solve(&s);
      const Outcome actual = run_outcome(solver);
      assert_string_equal(subscale_solver_choice(solver, "solver.preconditioner"), names[i]);
      assert_at_most(&s, relative_difference(expected.unknowns, actual.u, expected.u), 1e-8);
      if (i == 0) unaided = actual.iterations;
      if (i >= 2 && dimension > 1) assert_at_most(&s, actual.iterations, 0.7 * unaided);
      subscale_solver_destroy(solver);
      free(actual.u);
    }
    free(expected.u);
  }
}

static void iterations_hold_for_any_flow_direction_and_diffusivity(void **state) {
  (void)state;
  const double diffusivities[] = {1, 1e-2, 1e-4, 0};
  for (int round = 0; round < 8 * LENGTH(diffusivities); round++) {
    Scenario s = case_smooth(shape_box(2, 0, 1), 32, 2);
    const double angle = M_PI / 4 * (round % 8) + 0.3;
    s.velocity[0] = uniform(cos(angle));
    s.velocity[1] = uniform(sin(angle));
    s.diffusivity = uniform(diffusivities[round / 8]);
    s.reaction = uniform(0);
    s.tolerance = 1e-8;
    assert_at_most(&s, run_for(&s, "iterations"), 48);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(threads_give_identical_bits), cmocka_unit_test(units_do_not_matter),
      cmocka_unit_test(mirrored_and_rotated_patches),
      cmocka_unit_test(every_preconditioner_gives_the_same_solution),
      cmocka_unit_test(iterations_hold_for_any_flow_direction_and_diffusivity)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
