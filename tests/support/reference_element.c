#include "reference_element.h"

#include <cblas.h>
#include <stdlib.h>

#include "check.h"

/* All that the equations read at a point. */
typedef struct {
  double a[3], kappa, c, delta, f;
  double theta, mu, kappa_art, tau;
  double n[3], a_n, subscale_penalty, boundary_penalty; /* on faces; the penalties hold kappa / h_F */
  ConditionKind kind;                                   /* on the boundary */
  double data, transfer;
} Data;

typedef struct {
  double rate, value, gradient[3], diffusion; /* diffusion: div(kappa grad u) */
} Trial;

/* The equations are linear in this; `load` multiplies f, g and h. */
typedef struct {
  Trial coarse, fine;
  double load;
} State;

/* The integrand is value v + gradient . grad v, for the test function v. */
typedef struct {
  double value, gradient[3];
} Integrand;

typedef Integrand Equation(const Data *, const State *);

static double dot(const double a[3], const double b[3]) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* ---- The equations ---- */

static double strong_residual(const Data *d, const State *s) {
  const Trial *u = &s->coarse;
  return u->rate + dot(d->a, u->gradient) - u->diffusion + d->c * u->value - d->f * s->load;
}

static Integrand coarse_interior(const Data *d, const State *s) {
  const Trial *u = &s->coarse;
  const double carried = u->value + s->fine.value - d->tau * strong_residual(d, s);
  Integrand r = {.value = u->rate + d->theta * s->fine.rate + (d->c - d->delta) * u->value - d->f * s->load};
  for (int i = 0; i < 3; i++) r.gradient[i] = d->kappa * u->gradient[i] - carried * d->a[i];
  return r;
}

static Integrand fine_interior(const Data *d, const State *s) {
  const Trial *u = &s->fine;
  Integrand r = {.value = d->mu * u->rate + (d->c - d->delta) * u->value + strong_residual(d, s)};
  for (int i = 0; i < 3; i++) r.gradient[i] = (d->kappa + d->kappa_art) * u->gradient[i] - u->value * d->a[i];
  return r;
}

/* u = g, by upwinding and Nitsche's method. */
static Integrand weak_value(const Data *d, const Trial *u, double g, double penalty) {
  Integrand r = {.value = fmax(d->a_n, 0) * u->value + fmin(d->a_n, 0) * g -
                          d->kappa * dot(u->gradient, d->n) + penalty * (u->value - g)};
  for (int i = 0; i < 3; i++) r.gradient[i] = -d->kappa * (u->value - g) * d->n[i];
  return r;
}

static Integrand fine_face(const Data *d, const State *s) {
  return weak_value(d, &s->fine, 0, d->subscale_penalty);
}

static Integrand coarse_boundary(const Data *d, const State *s) {
  const double u = s->coarse.value, data = d->data * s->load;
  if (d->kind == FLUX) return (Integrand){.value = (d->a_n + d->transfer) * u - data};
  const bool enters = d->a_n < -1e-14 * sqrt(dot(d->a, d->a)); /* by more than rounding */
  if (d->kind == INFLOW && !enters) return (Integrand){.value = d->a_n * u};
  return weak_value(d, &s->coarse, data, d->boundary_penalty);
}

/* ---- Their data ---- */

typedef struct {
  const ReferenceSpace *space;
  double t, volume, h;
  double *matrix;
} Element;

/* By differences of sixth order; the tests' domains are of size 1. */
static double divergence(const Scenario *scenario, const double x[3], double t) {
  const double step = 1.0 / 512, stencil[] = {45.0 / 60, -9.0 / 60, 1.0 / 60};
  double sum = 0;
  for (int d = 0; d < scenario->shape.dimension; d++)
    for (int k = 0; k < LENGTH(stencil); k++) {
      double ahead[] = {x[0], x[1], x[2]}, behind[] = {x[0], x[1], x[2]};
      ahead[d] += (k + 1) * step;
      behind[d] -= (k + 1) * step;
      const Formula *a = &scenario->velocity[d];
      sum += stencil[k] * (formula_at(a, ahead, t) - formula_at(a, behind, t)) / step;
    }
  return sum;
}

static void read_interior_data(const Element *element, const double x[3], Data *d) {
  const Scenario *s = element->space->scenario;
  const double h = element->h, speed = sqrt(dot(d->a, d->a));
  d->delta = divergence(s, x, element->t);
  d->c = formula_at(&s->reaction, x, element->t) + (s->conservative ? d->delta : 0);
  d->f = formula_at(&s->source, x, element->t);
  d->theta = s->model == STABLE;
  d->mu = s->model == STABLE ? 2 : s->model == DYNAMIC;
  d->kappa_art = s->artificial_factor * h * speed / (6 * element->space->fine_degree);
  if (s->method == SUPG)
    d->tau = 1 / sqrt(pow(2 * speed / h, 2) + pow(12 * d->kappa * s->degree * s->degree / (h * h), 2) +
                      d->c * d->c + (s->steps ? pow(2 / s->step, 2) : 0));
}

static void read_face_data(const Element *element, const ReferencePoint *point, int face, double h, Data *d) {
  const Scenario *s = element->space->scenario;
  const double p = s->degree, fine_order = element->space->fine_degree + 1;
  for (int i = 0; i < 3; i++) d->n[i] = point->normal[i];
  d->a_n = dot(d->a, d->n);
  d->subscale_penalty =
      (s->subscale_penalty > 0 ? s->subscale_penalty : 4 * fine_order * fine_order) * d->kappa / h;
  d->boundary_penalty =
      (s->boundary_penalty > 0 ? s->boundary_penalty : fmax(4 * p, 2 * p * p)) * d->kappa / h;
  d->kind = s->sides[face].kind;
  d->data = formula_at(&s->sides[face].data, point->x, element->t);
  d->transfer = formula_at(&s->sides[face].transfer, point->x, element->t);
}

static Data *read_data(const Element *element, const ReferenceTable *table, int face) {
  const Scenario *s = element->space->scenario;
  Data *data = zeroed(table->count, sizeof *data);
  for (int q = 0; q < table->count; q++) {
    const ReferencePoint *point = &table->points[q];
    for (int i = 0; i < s->shape.dimension; i++)
      data[q].a[i] = formula_at(&s->velocity[i], point->x, element->t);
    data[q].kappa = formula_at(&s->diffusivity, point->x, element->t);
    if (face == INTERIOR)
      read_interior_data(element, point->x, &data[q]);
    else
      read_face_data(element, point, face, element->volume / table->measure, &data[q]);
  }
  return data;
}

/* ---- Integration ---- */

/* The slope at node i of the Lagrange polynomial of node j. */
static double lagrange_slope(const double *nodes, int order, int i, int j) {
  double sum = 0, product = 1;
  for (int k = 0; k < order; k++) {
    if (k == j) continue;
    sum += 1 / (nodes[j] - nodes[k]);
    product *= (k == i ? 1 : nodes[i] - nodes[k]) / (nodes[j] - nodes[k]);
  }
  return i == j ? sum : product;
}

/* div(kappa grad u) for each coarse function, from the interpolant of its flux |J| J^-1 kappa grad u. */
static double *diffusion_table(const ReferenceSpace *space, const ReferenceTable *table, const Data *data) {
  double nodes[REFERENCE_MAX_ORDER], weights[REFERENCE_MAX_ORDER];
  double *diffusion = zeros(table->count * space->coarse);
  reference_gauss_rule(space->order, nodes, weights);
  for (int q = 0; q < table->count; q++)
    for (int d = 0, stride = 1; d < space->scenario->shape.dimension; d++, stride *= space->order)
      for (int i = q / stride % space->order, j = 0; j < space->order; j++) {
        const int other = q + (j - i) * stride;
        const ReferencePoint *point = &table->points[other];
        const double factor = lagrange_slope(nodes, space->order, i, j) * point->jacobian *
                              data[other].kappa / table->points[q].jacobian;
        for (int c = 0; c < 3; c++)
          cblas_daxpy(space->coarse, factor * point->inverse[d][c], reference_basis(table, other, 1 + c), 1,
                      &diffusion[q * space->coarse], 1);
      }
  return diffusion;
}

/* The state that has a 1 in one column of [M | K | -F] and 0 in the others. */
static State unit_state(const ReferenceSpace *space, const ReferenceTable *table, const double *diffusion,
                        int q, int column) {
  State state = {.load = column == 2 * space->local};
  if (column == 2 * space->local) return state;
  const int function = column % space->local;
  Trial *u = function < space->coarse ? &state.coarse : &state.fine;
  if (column < space->local) {
    u->rate = reference_basis(table, q, 0)[function];
    return state;
  }
  u->value = reference_basis(table, q, 0)[function];
  for (int i = 0; i < 3; i++) u->gradient[i] = reference_basis(table, q, 1 + i)[function];
  if (diffusion && function < space->coarse) u->diffusion = diffusion[q * space->coarse + function];
  return state;
}

typedef struct {
  int first, count;
} Span;

/* Adds the equation, tested with the functions of `rows`, for the columns on which it depends. */
static void integrate(const Element *element, const ReferenceTable *table, const Data *data,
                      const double *diffusion, Equation *equation, Span rows, Span columns) {
  if (rows.count == 0 || table->count == 0) return;
  const int stride = reference_columns(element->space);
  double *integrands = zeros(4 * table->count * columns.count);
  for (int q = 0; q < table->count; q++)
    for (int j = 0; j < columns.count; j++) {
      const State state = unit_state(element->space, table, diffusion, q, columns.first + j);
      const Integrand r = equation(&data[q], &state);
      for (int k = 0; k < 4; k++)
        integrands[(4 * q + k) * columns.count + j] =
            table->points[q].weight * (k ? r.gradient[k - 1] : r.value);
    }
  cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, rows.count, columns.count, 4 * table->count, 1,
              table->basis + rows.first, table->local, integrands, columns.count, 1,
              &element->matrix[rows.first * stride + columns.first], stride);
  free(integrands);
}

double *reference_element(const ReferenceSpace *space, int index, double t) {
  const Scenario *scenario = space->scenario;
  ReferenceTable interior = reference_table(space, index, INTERIOR, space->order);
  Element element = {space, t, interior.measure, INFINITY, zeros(space->local * reference_columns(space))};
  const Span coarse = {0, space->coarse}, fine = {space->coarse, space->fine};
  const Span fine_values = {space->local + space->coarse, space->fine},
             no_rates = {space->local, space->local + 1};
  const Span all = scenario->steps ? (Span){0, reference_columns(space)} : no_rates;
  for (int face = 0; face < 2 * scenario->shape.dimension; face++) {
    ReferenceTable table = reference_table(space, index, face, space->order);
    Data *data = read_data(&element, &table, face);
    if (table.count) element.h = fmin(element.h, element.volume / table.measure);
    integrate(&element, &table, data, NULL, fine_face, fine, fine_values);
    if (reference_touches(space, index, face) && scenario->sides[face].kind != STRONG)
      integrate(&element, &table, data, NULL, coarse_boundary, coarse, no_rates);
    free(data);
    reference_table_free(&table);
  }
  Data *data = read_data(&element, &interior, INTERIOR);
  double *diffusion = diffusion_table(space, &interior, data);
  integrate(&element, &interior, data, diffusion, coarse_interior, coarse, all);
  integrate(&element, &interior, data, diffusion, fine_interior, fine, all);
  free(diffusion);
  free(data);
  reference_table_free(&interior);
  return element.matrix;
}
