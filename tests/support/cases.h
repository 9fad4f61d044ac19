/* Problems that several tests share. */
#ifndef TESTS_SUPPORT_CASES_H
#define TESTS_SUPPORT_CASES_H

#include "scenario.h"

/* A smooth wave as the exact solution and the weak value on every side, with a velocity and a diffusivity
 * that vary and a reaction. It has no source until `manufacture` gives it one. */
Scenario case_smooth(Shape shape, int elements, int degree);
/* Sets the source that makes `exact` the solution. The source reads the scenario, which must stay put. */
void manufacture(Scenario *scenario);

/* A Gaussian in a rigid rotation about the middle of the unit box, with strong zero values. */
Scenario case_hill(int dimension, int elements, int degree, double width);
/* A blob in the flow of double glazing, which is tangent to the walls, with zero flux. */
Scenario case_closed_cell(int elements, int degree);
/* A rational map, every kind of side, and every coefficient varying in space and, if `steps`, in time. */
Scenario case_mixed(int dimension, int elements, int degree, int steps);

#endif
