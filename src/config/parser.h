/* muparser, set up with the functions and operators of config expressions. */
#ifndef SUBSCALE_CONFIG_PARSER_H
#define SUBSCALE_CONFIG_PARSER_H

#include <muParserDLL.h>

/* A postfix operator for ^2, which muparser would hand to pow(). */
#define PARSER_SQUARE "'"

/* Has one of the three forms. */
typedef struct {
  const char *name;
  double (*of_one)(double);
  double (*of_two)(double, double);
  double (*of_many)(const double *, int);
} Function;

/* Ends with an entry without a name. */
extern const Function functions[];

/* Whatever the case of the name; NULL if there is none. */
const Function *function_find(const char *name);

/* A parser that reads x, y, z and t from variables[0] to [3]. Free it with mupRelease. */
muParserHandle_t parser_create(double *variables);

#endif
