/* Runs a scenario through the public header. A scenario must outlive its solvers. */
#ifndef TESTS_SUPPORT_RUN_H
#define TESTS_SUPPORT_RUN_H

#include "check.h"

/* A failure prints the scenario and the solver's message. */
#define assert_status(scenario, solver, call, expected)                                                      \
  check_status(scenario, solver, #call, call, expected, __FILE__, __LINE__)
#define assert_ok(scenario, solver, call) assert_status(scenario, solver, call, SUBSCALE_OK)

void check_status(const Scenario *scenario, const subscale_solver *solver, const char *what,
                  subscale_status status, subscale_status expected, const char *file, int line);

/* Asserts nothing, so it suits other threads and calls that are meant to fail. */
subscale_status run_describe(const Scenario *scenario, subscale_problem *problem);

subscale_solver *run_create(const Scenario *scenario);
subscale_solver *run_start(const Scenario *scenario);
subscale_solver *run_solve(const Scenario *scenario);
void run_steps(const Scenario *scenario, subscale_solver *solver, int steps);

double run_result(subscale_solver *solver, const char *name);
/* Solves, and returns one result. */
double run_for(const Scenario *scenario, const char *name);

typedef struct {
  int unknowns;
  double *u; /* the caller frees it */
  double iterations, integral, subscale_l2;
} Outcome;

Outcome run_outcome(subscale_solver *solver);
/* Solves, and returns the outcome. */
Outcome run_to_end(const Scenario *scenario);
/* Bit for bit. Frees `actual`. */
void assert_same_outcome(const Scenario *scenario, Outcome actual, Outcome expected);

/* The instruction sets of this processor, from index 0, then NULL. */
const char *run_isa(int index);

#endif
