/* The method's equations, integrated over one element for every pair of basis functions. */
#ifndef TESTS_SUPPORT_REFERENCE_ELEMENT_H
#define TESTS_SUPPORT_REFERENCE_ELEMENT_H

#include "reference_space.h"

/* Row i holds the residual tested with local function i, as [M | K | -F]: its dependence on the rates, on
 * the values, and what is left. M is left at 0 for a steady problem. The caller frees it. */
double *reference_element(const ReferenceSpace *space, int index, double t);

static inline int reference_columns(const ReferenceSpace *space) {
  return 2 * space->local + 1;
}

#endif
