/* A condensed linear system: an operator with its preconditioner, and the strong sides taken out. */
#ifndef SUBSCALE_SOLVER_SYSTEM_H
#define SUBSCALE_SOLVER_SYSTEM_H

#include "precondition/preconditioner.h"
#include "solver/gmres.h"

typedef struct {
  Operator op;
  Preconditioner preconditioner;
} System;

Status system_create(System *system, const Coefficients *coefficients, const VectorSpace *vectors, Form form,
                     Preconditioning kind, Arena *arena, Error *error);

/* For vectors that are 0 at the fixed unknowns, as are their results. */
LinearMaps system_maps(System *system);

/* The right-hand sides of the coarse and the subscale equations, and the values of the fixed unknowns in a
 * vector that is otherwise 0. */
typedef struct {
  double *coarse, *fine, *fixed;
} Forcing;

/* The right-hand side of the condensed system. */
Status system_condense(const System *system, Forcing forcing, double *b, Error *error);
/* Puts the fixed values into the system's solution, and recovers u' unless `fine` is NULL. */
Status system_recover(const System *system, Forcing forcing, double *solution, double *fine, Error *error);

#endif
