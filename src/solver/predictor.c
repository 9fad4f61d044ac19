#include "solver/predictor.h"

#include <math.h>

void predictor_start(Predictor *predictor, const double *value, const double *rate, double lead,
                     double step) {
  vector_mix(predictor->vectors, 1, value, lead - step, rate, predictor_difference(predictor, 0));
  vector_mix(predictor->vectors, 0, value, step, rate, predictor_difference(predictor, 1));
  for (int order = 2; order < DIFFERENCES; order++)
    vector_zero(predictor->vectors, predictor_difference(predictor, order));
  predictor->terms = 2;
}

void predictor_guess(const Predictor *predictor, double *guess) {
  double ones[DIFFERENCES];
  for (int order = 0; order < DIFFERENCES; order++) ones[order] = 1;
  vector_combine(predictor->vectors, predictor->differences, predictor->terms, ones, 0, guess, NULL);
}

/* The new difference of order k is just what a guess from k terms missed. */
void predictor_learn(Predictor *predictor, const double *solution, double *scratch) {
  const VectorSpace *vectors = predictor->vectors;
  double least = INFINITY;
  vector_copy(vectors, solution, scratch);
  for (int order = 0; order < DIFFERENCES; order++) {
    const double missed = vector_replace(vectors, scratch, predictor_difference(predictor, order));
    if (missed < least) least = missed, predictor->terms = order + 1;
  }
}
