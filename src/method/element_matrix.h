/* Dense matrices between two polynomial bases on each element of a run, summed term by term. */
#ifndef SUBSCALE_METHOD_ELEMENT_MATRIX_H
#define SUBSCALE_METHOD_ELEMENT_MATRIX_H

#include "method/elements.h"

/* What is taken of a basis function: `kind` in one direction, and its value in the others. */
typedef struct {
  Derivative kind;
  int direction;
} Taken;

static inline Taken its_value(void) {
  return (Taken){VALUE, 0};
}
static inline Taken its_slope(int direction) {
  return (Taken){SLOPE, direction};
}

/* The run's slots must be in their natural order. */
typedef struct {
  const ElementBasis *test, *trial;
  int width;
  Work *work;
  double *pairs; /* [test, trial of direction 2][of direction 1][of direction 0][lane] */
} ElementMatrix;

ElementMatrix element_matrix_zero(const ElementBasis *test, const ElementBasis *trial, const Run *run,
                                  Work *work);
/* Adds the integral of coefficient * test * trial, inside the reference element or on one face. */
void element_matrix_add(ElementMatrix *matrix, int face, Values coefficient, Taken test, Taken trial);
/* Adds the integral of reaction u v - (conormal . grad u) v - u (conormal . grad v) on a face. */
void element_matrix_add_face(ElementMatrix *matrix, int face, Values reaction, const Values conormal[3]);
/* One batch of lanes as out[test][trial][LANES]. */
void element_matrix_batch(const ElementMatrix *matrix, int first_lane, double *out);

/* The part that the coarse and the subscale equation share: with `terms` as given,
 * (mass m + stiffness (c - delta) m) u v + stiffness (G grad u - b u) . grad v. */
void element_matrix_add_transport(ElementMatrix *matrix, const Problem *problem,
                                  const Values terms[TERM_COUNT], double mass, double stiffness);

/* fine_mass M_ff + fine_stiffness K_ff. */
ElementMatrix subscale_matrix(const Elements *elements, const Medium *medium, Form form, Instant instant);

/* What the method has in that place: those matrices, or SUPG's diagonal as [mode][lane]. */
typedef struct {
  ElementMatrix dense;
  const double *diagonal;
} FineMatrices;

FineMatrices fine_matrices(const Elements *elements, const Medium *medium, Form form, Instant instant);
void fine_matrices_batch(const FineMatrices *matrices, int first_lane, double *out);

#endif
