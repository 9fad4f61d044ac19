/* An expression as a subscale_function, for many threads at once. */
#ifndef SUBSCALE_CONFIG_FORMULA_H
#define SUBSCALE_CONFIG_FORMULA_H

#include "config/expression.h"

typedef struct Formula Formula;

/* The formula lives in the scope's arena. Release it before the scope is freed. */
Status formula_create(Formula **formula, const Expression *expression, Scope *scope, Error *error);
void formula_release(Formula *formula);

/* The context is the Formula. Threads are told apart by their OpenMP number. */
int formula_evaluate(void *context, size_t count, const double *x, const double *y, const double *z, double t,
                     double *values);

#endif
