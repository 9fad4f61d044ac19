/* The error in the norm of the convergence theorem. */
#ifndef SUBSCALE_METHOD_SUPG_NORM_H
#define SUBSCALE_METHOD_SUPG_NORM_H

#include "method/norms.h"

/* |(u - coarse, -fine)|_SUPG */
Status measure_supg_error(const Meter *meter, const Solution *solution, double inverse_constant, double *norm,
                          Error *error);

#endif
