/* The condensed operator at degree 1, assembled into a stencil. */
#ifndef SUBSCALE_PRECONDITION_SURROGATE_H
#define SUBSCALE_PRECONDITION_SURROGATE_H

#include "method/terms.h"
#include "precondition/stencil.h"

/* Adds to the stencil's matrix, whose nodes are the free ones of `hats`. */
Status surrogate_assemble(const Stencil *stencil, const Discretisation *hats, Form form, Instant instant,
                          const char *stage, Error *error);

#endif
