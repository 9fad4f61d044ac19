/* The choice among the preconditioners. */
#ifndef SUBSCALE_PRECONDITION_PRECONDITIONER_H
#define SUBSCALE_PRECONDITION_PRECONDITIONER_H

#include "method/survey.h"
#include "operator/operator.h"
#include "precondition/low_order.h"
#include "precondition/mass.h"

typedef struct {
  const Operator *op;
  Preconditioning kind;
  LowOrder low_order;
  MassInverse mass;
  Cost cost;
} Preconditioner;

/* What `auto` means for a form. */
Preconditioning preconditioner_choose(const Problem *problem, const Survey *survey, Form form);
Status preconditioner_create(Preconditioner *preconditioner, const Operator *op, Preconditioning kind,
                             Arena *arena, Error *error);
double preconditioner_bytes(const Discretisation *space, Preconditioning kind);
/* The fixed unknowns of the result are undefined. */
Status preconditioner_apply(const Preconditioner *preconditioner, const double *residual, double *correction,
                            Error *error);

#endif
