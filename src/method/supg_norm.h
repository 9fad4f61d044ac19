/* The error in the norm of the convergence theorem. */
#ifndef SUBSCALE_METHOD_SUPG_NORM_H
#define SUBSCALE_METHOD_SUPG_NORM_H

#include "method/elements.h"
#include "method/norms.h"

/* The weight of the subscales' square on a face: (C_pen kappa / h_F + |a.n|) dS. */
Values energy_on_face(const Elements *elements, int face, Instant instant);

/* |(u - coarse, -fine)|_SUPG */
Status measure_supg_error(const Meter *meter, const Solution *solution, double inverse_constant, double *norm,
                          Error *error);

#endif
