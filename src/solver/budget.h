/* The memory that a run will need, against what the process may have. */
#ifndef SUBSCALE_SOLVER_BUDGET_H
#define SUBSCALE_SOLVER_BUDGET_H

#include "solver/simulation.h"

/* From the element counts alone, before any mesh exists. */
Status budget_check_roughly(const Problem *problem, Error *error);
/* The peak in bytes. Until the kernel is chosen, it leaves out the point data. */
double budget_bytes(const Simulation *simulation);
Status budget_check(const Simulation *simulation, Error *error);

#endif
