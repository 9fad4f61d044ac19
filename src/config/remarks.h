/* Warnings that only the command can give: of its own keys that have no effect. */
#ifndef SUBSCALE_CONFIG_REMARKS_H
#define SUBSCALE_CONFIG_REMARKS_H

#include "config/case.h"

/* Adds to the case's warnings. */
Status remark_on_case(Case *c, Error *error);

#endif
