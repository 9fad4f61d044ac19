/* Problems that cannot be right, told in the user's terms. */
#ifndef SUBSCALE_METHOD_DIAGNOSIS_H
#define SUBSCALE_METHOD_DIAGNOSIS_H

#include "method/survey.h"

/* Refuses what has no unique solution, and warns of what is likely a mistake. It may be asked
 * again when the medium has moved. */
Status diagnose(const Problem *problem, const Survey *survey, Warnings *warnings, Error *error);

#endif
