/* Lists of constant expressions, separated by spaces or by commas. */
#ifndef SUBSCALE_CONFIG_LIST_H
#define SUBSCALE_CONFIG_LIST_H

#include "config/expression.h"

/* Counts may also be written 64x64 or 64,64. */
typedef enum { LIST_OF_NUMBERS, LIST_OF_COUNTS } ListKind;

typedef struct {
  size_t count;
  double *values; /* in the scope's arena */
} List;

Status list_read(List *list, ListKind kind, Scope *scope, const char *text, const char *key, Error *error);

#endif
