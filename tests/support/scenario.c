#include "scenario.h"

#include <stdio.h>

const char *const scheme_words[SCHEMES] = {"subscales", "supg", "galerkin"};
const char *const closure_words[MODELS] = {"stable", "quasi-static", "dynamic"};

Scenario scenario_on(Shape shape, int elements, int degree) {
  return (Scenario){.shape = shape,
                    .elements = {elements, elements, elements},
                    .grading = {1, 1, 1},
                    .degree = degree,
                    .artificial_factor = 1,
                    .threads = 1,
                    .tolerance = 1e-12};
}

void scenario_set_sides(Scenario *scenario, ConditionKind kind, Formula data) {
  for (int side = 0; side < 6; side++) scenario->sides[side] = (Condition){.kind = kind, .data = data};
}

void scenario_set_time(Scenario *scenario, double end, int steps, double rho) {
  scenario->steps = steps;
  scenario->step = end / steps;
  scenario->rho = rho;
}

static const char *or_auto(const char *word) {
  return word ? word : "auto";
}

void scenario_print(const Scenario *s) {
  fprintf(stderr, "%dD %s, elements (grading)", s->shape.dimension, s->shape.name);
  for (int d = 0; d < s->shape.dimension; d++) fprintf(stderr, " %d (%.3g)", s->elements[d], s->grading[d]);
  fprintf(stderr, ", degree %d, continuity %d, subscale degree %d, %s, sides ", s->degree,
          s->degree - 1 - s->repeats, s->subscale_degree ? s->subscale_degree : s->repeats + 1,
          s->bspline ? "bspline" : "nurbs");
  for (int side = 0; side < 2 * s->shape.dimension; side++) fputc("FWSI"[s->sides[side].kind], stderr);
  fprintf(stderr, ", %s%s", scheme_words[s->method], s->conservative ? ", conservative" : "");
  if (s->steps)
    fprintf(stderr, ", %s, %d steps of %g, rho %g", closure_words[s->model], s->steps, s->step, s->rho);
  fprintf(stderr, ", kernel %s, isa %s, preconditioner %s, %d threads\n", or_auto(s->kernel), or_auto(s->isa),
          or_auto(s->preconditioner), s->threads);
}
