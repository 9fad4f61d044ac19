/* A plain assembled solver of the same method, which shares no code with the library. */
#ifndef TESTS_SUPPORT_REFERENCE_H
#define TESTS_SUPPORT_REFERENCE_H

#include "reference_space.h"

/* The condensed system A u = b, with the identity and 0 for strongly fixed unknowns. */
typedef struct {
  const ReferenceSpace *space;
  double *matrix, *rhs;
  double *fixed;     /* the strong values, and 0 elsewhere */
  double **recovery; /* of each element: [R | r] in u' = r - R u */
} ReferenceSystem;

/* Coarse and subscale coefficients. */
typedef struct {
  int steps;
  double *values, *rates;
} ReferenceState;

typedef struct {
  double integral, subscale_l2, error_l2, error_h1;
} ReferenceNorms;

/* The initial field and rates; zero for a steady problem. */
ReferenceState reference_start(const ReferenceSpace *space);
/* The system of the steady problem, or of the next step, whose unknown is u at n + alpha_f. */
ReferenceSystem reference_system(const ReferenceSpace *space, const ReferenceState *state);
void reference_apply(const ReferenceSystem *system, const double *u, double *result);
/* Solves the steady problem, or takes every step. */
ReferenceState reference_solve(const ReferenceSpace *space);
ReferenceNorms reference_norms(const ReferenceSpace *space, const ReferenceState *state);

void reference_system_free(ReferenceSystem *system);
void reference_state_free(ReferenceState *state);

#endif
