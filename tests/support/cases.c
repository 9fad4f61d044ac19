#include "cases.h"

#include "check.h"

static double smooth_wave(At p) {
  return sin(1.5 * p.x + 0.4) * cos(p.y - 0.7 * p.z - p.t) + 0.5;
}
static double drift_x(At p) {
  return 1 + 0.3 * sin(p.y + p.z + p.t);
}
static double drift_y(At p) {
  return 0.5 + 0.4 * cos(p.x - p.z);
}
static double drift_z(At p) {
  return -0.4 + 0.2 * sin(p.x + p.y);
}
static double ripple(At p) {
  return p.c[0] * (1 + 0.4 * sin(p.x - p.y + p.z + 2 * p.t));
}

static Formula rippled(double mean) {
  return (Formula){ripple, SUBSCALE_USES_SPACE, {mean}, NULL};
}

Scenario case_smooth(Shape shape, int elements, int degree) {
  Scenario s = scenario_on(shape, elements, degree);
  s.velocity[0] = in_space(drift_x);
  s.velocity[1] = in_space(drift_y);
  s.velocity[2] = in_space(drift_z);
  s.diffusivity = rippled(0.02);
  s.reaction = rippled(1);
  s.exact = in_space(smooth_wave);
  scenario_set_sides(&s, WEAK, s.exact);
  return s;
}

typedef struct {
  double first, second;
} Derivatives;

/* By differences of fourth order along an axis; axis 3 is time. */
static Derivatives differentiate(const Formula *field, At p, int axis) {
  const double step = 1.0 / 1024, first[] = {1, -8, 0, 8, -1}, second[] = {-1, 16, -30, 16, -1};
  Derivatives sums = {0};
  for (int k = 0; k < LENGTH(first); k++) {
    double x[] = {p.x, p.y, p.z, p.t};
    x[axis] += (k - 2) * step;
    const double value = formula_at(field, x, x[3]);
    sums.first += first[k] * value / (12 * step);
    sums.second += second[k] * value / (12 * step * step);
  }
  return sums;
}

static double manufactured_source(At p) {
  const Scenario *s = p.context;
  const double x[] = {p.x, p.y, p.z}, kappa = formula_at(&s->diffusivity, x, p.t);
  double f = formula_at(&s->reaction, x, p.t) * formula_at(&s->exact, x, p.t);
  if (s->steps) f += differentiate(&s->exact, p, 3).first;
  for (int d = 0; d < s->shape.dimension; d++) {
    const Derivatives u = differentiate(&s->exact, p, d);
    f += (formula_at(&s->velocity[d], x, p.t) - differentiate(&s->diffusivity, p, d).first) * u.first -
         kappa * u.second;
  }
  return f;
}

void manufacture(Scenario *s) {
  s->source = s->steps ? in_time(manufactured_source) : in_space(manufactured_source);
  s->source.context = s;
}

static double turn_x(At p) {
  return 0.5 - p.y;
}
static double turn_y(At p) {
  return p.x - 0.5;
}

/* c holds the width, and the height of the centre. */
static double hill(At p) {
  const double distance = hypot(hypot(p.x - 0.5 - sin(p.t) / 4, p.y - 0.5 + cos(p.t) / 4), p.z - p.c[1]);
  return exp(-0.5 * pow(distance / p.c[0], 2));
}

Scenario case_hill(int dimension, int elements, int degree, double width) {
  Scenario s = scenario_on(shape_box(dimension, 0, 1), elements, degree);
  s.velocity[0] = in_space(turn_x);
  s.velocity[1] = in_space(turn_y);
  s.diffusivity = uniform(1e-6);
  s.initial = s.exact =
      (Formula){hill, SUBSCALE_USES_SPACE | SUBSCALE_USES_TIME, {width, dimension == 3 ? 0.5 : 0}, NULL};
  scenario_set_sides(&s, STRONG, uniform(0));
  return s;
}

static double cell_x(At p) {
  return 2 * p.y * (1 - p.x * p.x);
}
static double cell_y(At p) {
  return -2 * p.x * (1 - p.y * p.y);
}
static double blob(At p) {
  return hypot(p.x - 0.3, p.y + 0.2) < 0.45;
}

Scenario case_closed_cell(int elements, int degree) {
  Scenario s = scenario_on(shape_box(2, -1, 1), elements, degree);
  s.velocity[0] = in_space(cell_x);
  s.velocity[1] = in_space(cell_y);
  s.diffusivity = uniform(1e-6);
  s.initial = in_space(blob);
  return s;
}

Scenario case_mixed(int dimension, int elements, int degree, int steps) {
  static const ConditionKind kinds[] = {STRONG, FLUX, WEAK, INFLOW, STRONG, WEAK};
  Scenario s = case_smooth(shape_bent(dimension), elements, degree);
  s.source = rippled(2);
  s.sides[1].transfer = rippled(0.5);
  for (int side = 0; side < LENGTH(kinds); side++) s.sides[side].kind = kinds[side];
  if (steps == 0) return s;
  scenario_set_time(&s, 0.03125 * steps, steps, 0.5);
  s.initial = s.exact;
  Formula *const fields[] = {s.velocity, &s.diffusivity, &s.reaction, &s.source, &s.sides[1].transfer};
  for (int i = 0; i < LENGTH(fields); i++) fields[i]->uses |= SUBSCALE_USES_TIME;
  for (int side = 0; side < LENGTH(kinds); side++) s.sides[side].data.uses |= SUBSCALE_USES_TIME;
  return s;
}
