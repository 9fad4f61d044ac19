/* Expressions, and the let. names that they may use. */
#ifndef SUBSCALE_CONFIG_EXPRESSION_H
#define SUBSCALE_CONFIG_EXPRESSION_H

#include "config/names.h"

typedef struct {
  const char *text; /* as the parser takes it: the same however it was spaced or spelled */
  unsigned uses;    /* SUBSCALE_USES_ flags, through the lets too */
  double value;     /* where `uses` is 0 */
  int let_count;
  const int *lets; /* those that it names itself */
} Expression;

typedef struct {
  const char *key; /* let.NAME */
  const char *name, *typed;
  Expression expression;
  bool named; /* some expression names it */
} Let;

/* Each let that varies costs every thread a parser. */
enum { VARYING_LET_LIMIT = 10000 };

/* Starts as {0}, and must not move once it is used. */
typedef struct {
  Arena arena;
  Let *lets;
  int let_count;
  int visible; /* the lets compiled so far */
  NameIndex index;
  void *parser;      /* evaluates constants, and tries the other expressions */
  double scratch[5]; /* x, y, z, t and any let that varies */
} Scope;

/* Declare all lets in their order, then compile them. The strings are borrowed. */
Status scope_declare(Scope *scope, const char *key, const char *text, Error *error);
Status scope_compile(Scope *scope, Error *error);
void scope_free(Scope *scope);

/* `key` is blamed for a failure. The expression lives as long as the scope. */
Status expression_compile(Expression *expression, Scope *scope, const char *text, const char *key,
                          Error *error);
/* The value of an expression that must be constant and finite. */
Status expression_constant(Scope *scope, const char *text, const char *key, double *value, Error *error);
/* Sets needed[i] for each let that evaluating the expression reads. It leaves the others as they are. */
void expression_mark_lets(const Expression *expression, const Scope *scope, bool *needed);

#endif
