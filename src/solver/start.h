/* The state at t = 0: the projected initial field, and the rates that solve the equations there. */
#ifndef SUBSCALE_SOLVER_START_H
#define SUBSCALE_SOLVER_START_H

#include "solver/simulation.h"

Status simulation_start(Simulation *simulation, Error *error);

#endif
