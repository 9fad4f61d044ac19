/* The coefficients of the equation, pulled back to the reference element. */
#ifndef SUBSCALE_METHOD_TERMS_H
#define SUBSCALE_METHOD_TERMS_H

#include "method/fields.h"

/* A time, with what the survey found out about the medium then. */
typedef struct {
  double time;
  bool divergent;           /* otherwise delta is exactly 0 */
  double diffusivity_noise; /* a diffusivity this far below 0 is rounding */
} Instant;

typedef struct {
  Values velocity[3], diffusivity, reaction, divergence;
} Medium;

/* On a face, reaction and divergence are left at 0. */
Medium medium_at(const Points *points, Instant instant, bool face);

typedef enum {
  TERM_MASS,                      /* m */
  TERM_REACTION,                  /* c m */
  TERM_DIVERGENCE,                /* delta m */
  TERM_FLOW,                      /* b = m J^-1 a, three components */
  TERM_DIFFUSION = TERM_FLOW + 3, /* G = m J^-1 kappa J^-T: the diagonal, then (1, 2), (0, 2) and (0, 1) */
  TERM_INVERSE_WEIGHT = TERM_DIFFUSION + 6,
  TERM_WEIGHT_SLOPE, /* three components */
  TERM_COUNT = TERM_WEIGHT_SLOPE + 3
} Term;

typedef unsigned TermSet;
static inline bool has_term(TermSet terms, Term term) {
  return terms >> term & 1;
}

static inline Term diffusion_term(int k, int l) {
  return TERM_DIFFUSION + (k == l ? k : 6 - k - l);
}

Values flow_across(const Points *points, const Medium *medium, int direction);
/* One row of G, for a given diffusivity. */
void diffusion_across(const Points *points, Values diffusivity, int direction, Values row[3]);
/* Those of W are zero unless it is applied at the points. */
void terms_at(const Points *points, const Medium *medium, Values terms[TERM_COUNT]);

/* The weights of the parts of an operator:
 *
 *   | mass M    + stiffness K       cross_mass M_cf + cross_stiffness C    |
 *   | mass M_fc + stiffness K_fc    fine_mass M_ff  + fine_stiffness K_ff |
 */
typedef struct {
  double mass, stiffness, cross_mass, cross_stiffness, fine_mass, fine_stiffness;
} Form;

/* The weight of delta beside c, in the residual and in the forms that are integrated by parts. */
static inline double divergence_in_residual(const Problem *problem) {
  return problem->conservative;
}
static inline double divergence_by_parts(const Problem *problem) {
  return problem->conservative - 1;
}

#endif
