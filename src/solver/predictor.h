/* A first guess for each step, by polynomial extrapolation of the steps before. The order is the one that
 * would have guessed the last step best, so it is high where the solution is smooth in time. */
#ifndef SUBSCALE_SOLVER_PREDICTOR_H
#define SUBSCALE_SOLVER_PREDICTOR_H

#include "base/vector.h"

enum { DIFFERENCES = 6 };

typedef struct {
  const VectorSpace *vectors;
  double *differences; /* the last solution, then its backward differences */
  int terms;           /* how many of them to add up */
} Predictor;

static inline double *predictor_difference(const Predictor *predictor, int order) {
  return predictor->differences + order * predictor->vectors->stride;
}

/* As if the solution had moved at this rate until now; the first guess is for the time `lead` ahead. */
void predictor_start(Predictor *predictor, const double *value, const double *rate, double lead, double step);
void predictor_guess(const Predictor *predictor, double *guess);
/* `scratch` is one vector. */
void predictor_learn(Predictor *predictor, const double *solution, double *scratch);

#endif
