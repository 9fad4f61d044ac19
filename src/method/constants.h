/* The trace and inverse constants of the theory, from element eigenproblems over both spaces. */
#ifndef SUBSCALE_METHOD_CONSTANTS_H
#define SUBSCALE_METHOD_CONSTANTS_H

#include "method/discretisation.h"

typedef struct {
  double trace, inverse;
} Constants;

/* The largest over the elements. A large curved mesh is sampled, on a lattice that includes its corners. */
Status element_constants(const Discretisation *space, Constants *constants, Error *error);

#endif
