/* The one linear solve of a steady run or of a step. */
#ifndef SUBSCALE_SOLVER_STAGE_H
#define SUBSCALE_SOLVER_STAGE_H

#include "solver/simulation.h"

/* Builds the system and its right-hand side b. */
Status stage_prepare(Simulation *simulation, Error *error);
/* Then either solves it by GMRES, or takes x from the user's own solver, and moves the state on. */
Status stage_solve(Simulation *simulation, Error *error);
Status stage_adopt(Simulation *simulation, Error *error);

/* Adds to a failed solve's message what to try. */
Status stage_explain(const Simulation *simulation, Status status, Error *error);

#endif
