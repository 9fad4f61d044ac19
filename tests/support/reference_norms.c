#include "check.h"
#include "reference.h"

/* The value, or for derivative 1 to 3 a slope by differences of fourth order. */
static double exact_at(const Scenario *scenario, const double x[3], int derivative) {
  const double t = scenario->steps * scenario->step, step = 1e-4, stencil[] = {1, -8, 0, 8, -1};
  if (derivative == 0) return formula_at(&scenario->exact, x, t);
  double sum = 0;
  for (int k = 0; k < LENGTH(stencil); k++) {
    double near[] = {x[0], x[1], x[2]};
    near[derivative - 1] += (k - 2) * step;
    sum += stencil[k] * formula_at(&scenario->exact, near, t);
  }
  return sum / (12 * step);
}

static void add_squares(const ReferenceSpace *space, int element, const double *values,
                        ReferenceNorms *sums) {
  ReferenceTable table = reference_table(space, element, INTERIOR, space->scenario->degree + 3);
  for (int q = 0; q < table.count; q++)
    for (int k = 0; k <= space->scenario->shape.dimension; k++) {
      double coarse = 0, fine = 0;
      for (int i = 0; i < space->local; i++)
        *(i < space->coarse ? &coarse : &fine) +=
            reference_basis(&table, q, k)[i] * values[reference_unknown(space, element, i)];
      const double weight = table.points[q].weight;
      const double error = coarse - exact_at(space->scenario, table.points[q].x, k);
      sums->error_h1 += weight * error * error;
      if (k > 0) continue;
      sums->error_l2 += weight * error * error;
      sums->subscale_l2 += weight * fine * fine;
      sums->integral += weight * coarse;
    }
  reference_table_free(&table);
}

ReferenceNorms reference_norms(const ReferenceSpace *space, const ReferenceState *state) {
  ReferenceNorms sums = {0};
  for (int element = 0; element < space->elements; element++)
    add_squares(space, element, state->values, &sums);
  return (ReferenceNorms){sums.integral, sqrt(sums.subscale_l2), sqrt(sums.error_l2), sqrt(sums.error_h1)};
}
