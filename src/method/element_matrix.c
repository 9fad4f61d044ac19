#include "method/element_matrix.h"

#include <string.h>

ElementMatrix element_matrix_zero(const ElementBasis *test, const ElementBasis *trial, const Run *run,
                                  Work *work) {
  return (ElementMatrix){test, trial, run->width, work,
                         work_take_zeros(work, (size_t)test->size * trial->size * run->width)};
}

/* Products of a test and a trial function by quadrature points; by their sum where nothing else varies. */
static Matrix pair_table(const Modes *test, Derivative of_test, const Modes *trial, Derivative of_trial,
                         bool varies, double scale, double *table) {
  const int points = test->rule.count, columns = varies ? points : 1;
  double *entry = table;
  for (int i = 0; i < test->count; i++)
    for (int j = 0; j < trial->count; j++) {
      double sum = 0;
      for (int q = 0; q < points; q++) {
        const double product =
            scale * test->rule.weight[q] * test->table[of_test][i][q] * trial->table[of_trial][j][q];
        sum += product;
        if (varies) *entry++ = product;
      }
      if (!varies) *entry++ = sum;
    }
  return (Matrix){table, test->count * trial->count, columns, columns, 1};
}

void element_matrix_add(ElementMatrix *matrix, int face, Values coefficient, Taken test, Taken trial) {
  if (is_zero(coefficient)) return;
  Work *work = matrix->work;
  const size_t mark = work->used;
  const Modes *tests[3], *trials[3];
  element_basis_on(matrix->test, face, tests);
  element_basis_on(matrix->trial, face, trials);
  if (!coefficient.at) coefficient = array_of(values_array(work, coefficient, matrix->width), matrix->width);

  double tables[3][MAX_MODES * MAX_MODES * MAX_POINTS];
  Matrix pairs[3];
  size_t period = matrix->width;
  for (int d = 0; d < 3; d++) {
    period *= tests[d]->rule.count;
    pairs[d] = pair_table(tests[d], test.direction == d ? test.kind : VALUE, trials[d],
                          trial.direction == d ? trial.kind : VALUE, coefficient.period >= period,
                          d == 0 ? coefficient.scale : 1, tables[d]);
  }
  contract_tensor(work, pairs, matrix->width, coefficient.at, true, matrix->pairs);
  work->used = mark;
}

void element_matrix_add_face(ElementMatrix *matrix, int face, Values reaction, const Values conormal[3]) {
  element_matrix_add(matrix, face, reaction, its_value(), its_value());
  for (int l = 0; l < 3; l++) {
    element_matrix_add(matrix, face, scaled(-1, conormal[l]), its_value(), its_slope(l));
    element_matrix_add(matrix, face, scaled(-1, conormal[l]), its_slope(l), its_value());
  }
}

/* Where each function's pairs start, given the step of its index in the first direction. */
static void pair_offsets(const ElementBasis *basis, size_t step, size_t pairs, size_t *offsets) {
  const int count = basis->count;
  for (int i = 0; i < basis->size; i++)
    offsets[i] = step * (i % count + pairs * (i / count % count + pairs * (i / count / count)));
}

void element_matrix_batch(const ElementMatrix *matrix, int first_lane, double *out) {
  size_t rows[MAX_MODES * MAX_MODES * MAX_MODES], columns[MAX_MODES * MAX_MODES * MAX_MODES];
  const size_t pairs = (size_t)matrix->test->count * matrix->trial->count;
  pair_offsets(matrix->test, (size_t)matrix->trial->count * matrix->width, pairs, rows);
  pair_offsets(matrix->trial, matrix->width, pairs, columns);
  for (int i = 0; i < matrix->test->size; i++)
    for (int j = 0; j < matrix->trial->size; j++, out += LANES)
      memcpy(out, matrix->pairs + rows[i] + columns[j] + first_lane, LANES * sizeof *out);
}

void element_matrix_add_transport(ElementMatrix *matrix, const Problem *problem,
                                  const Values terms[TERM_COUNT], double mass, double stiffness) {
  Work *work = matrix->work;
  const Values sink =
      plus(work, terms[TERM_REACTION], scaled(divergence_by_parts(problem), terms[TERM_DIVERGENCE]));
  element_matrix_add(matrix, INSIDE, plus(work, scaled(mass, terms[TERM_MASS]), scaled(stiffness, sink)),
                     its_value(), its_value());
  for (int k = 0; k < problem->dimension; k++) {
    element_matrix_add(matrix, INSIDE, scaled(-stiffness, terms[TERM_FLOW + k]), its_slope(k), its_value());
    for (int l = 0; l < problem->dimension; l++)
      element_matrix_add(matrix, INSIDE, scaled(stiffness, terms[diffusion_term(k, l)]), its_slope(k),
                         its_slope(l));
  }
}

ElementMatrix subscale_matrix(const Elements *elements, const Medium *medium, Form form, Instant instant) {
  const Discretisation *space = elements->inside.space;
  Work *work = elements->inside.work;
  ElementMatrix matrix = element_matrix_zero(&space->fine, &space->fine, &elements->inside.run, work);
  const size_t mark = work->used;
  Medium stabilised = *medium;
  stabilised.diffusivity = plus(work, medium->diffusivity, artificial_diffusivity(elements, medium));
  Values terms[TERM_COUNT];
  terms_at(&elements->inside, &stabilised, terms);
  element_matrix_add_transport(&matrix, space->problem, terms, form.fine_mass, form.fine_stiffness);

  for (int face = 0; form.fine_stiffness != 0 && face < 2 * space->dimension; face++) {
    work->used = mark;
    Crossing crossing = crossing_of(elements, face, instant);
    const Values leaving = plus(work, maximum(work, crossing.flow, uniform(0)),
                                scaled(space->scheme.fine_penalty, crossing.penalty));
    for (int l = 0; l < 3; l++) crossing.conormal[l] = scaled(form.fine_stiffness, crossing.conormal[l]);
    element_matrix_add_face(&matrix, face, scaled(form.fine_stiffness, leaving), crossing.conormal);
  }
  work->used = mark;
  return matrix;
}

static const double *supg_diagonal(const Elements *elements, const Medium *medium) {
  const Points *points = &elements->inside;
  Work *work = points->work;
  const Values mass = product(work, points->measure, rule_weights(&points->run, work));
  return values_array(work, product(work, mass, supg_inverse_tau(elements, medium)),
                      run_length(&points->run));
}

FineMatrices fine_matrices(const Elements *elements, const Medium *medium, Form form, Instant instant) {
  const Discretisation *space = elements->inside.space;
  if (space->scheme.method != METHOD_SUPG)
    return (FineMatrices){subscale_matrix(elements, medium, form, instant), NULL};
  return (FineMatrices){{.test = &space->fine, .width = elements->inside.run.width},
                        supg_diagonal(elements, medium)};
}

void fine_matrices_batch(const FineMatrices *matrices, int first_lane, double *out) {
  if (!matrices->diagonal) element_matrix_batch(&matrices->dense, first_lane, out);
  for (size_t mode = 0; matrices->diagonal && mode < (size_t)matrices->dense.test->size; mode++)
    memcpy(out + mode * LANES, matrices->diagonal + mode * matrices->dense.width + first_lane,
           LANES * sizeof *out);
}
