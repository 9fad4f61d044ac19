/* The generalized-alpha step. Its unknown is the stage value U at n + alpha_f, and the rate at n + alpha_m
 * is sigma (U - z), where z depends only on the last step. */
#ifndef SUBSCALE_SOLVER_ALPHA_H
#define SUBSCALE_SOLVER_ALPHA_H

#include "solver/simulation.h"

typedef struct {
  double alpha_m, alpha_f, gamma, sigma;
} Alpha;

Alpha alpha_of(const Problem *problem);
/* The form of a step, which is the steady one when the problem is. */
Form alpha_form(const Problem *problem);

/* Brings the system and its forcing to the next step. */
Status alpha_prepare(Simulation *simulation, Error *error);
/* Moves the state on, from the stage values in x and fine_stage. */
void alpha_advance(Simulation *simulation);

#endif
