/* Problems that cannot be right, told in the user's terms. */
#ifndef SUBSCALE_METHOD_DIAGNOSIS_H
#define SUBSCALE_METHOD_DIAGNOSIS_H

#include "method/survey.h"

/* Refuses what has no unique solution, and warns of what is likely a mistake. */
Status diagnose(const Problem *problem, const Survey *survey, Warnings *warnings, Error *error);
/* The refusals alone, for a medium that has moved since. */
Status diagnose_inflow(const Problem *problem, const Survey *survey, Error *error);
void warn_of_divergence(const Problem *problem, const Survey *survey, Warnings *warnings);

#endif
