#include "config/formula.h"

#include <omp.h>

#include "config/parser.h"
#include "problem/keys.h"

enum { VARIABLE_COUNT = 4 };

/* One thread's parsers and the values that they read, made by that thread on its first call. */
typedef struct {
  Arena arena;
  muParserHandle_t *parsers; /* one for each stage */
  double *values;            /* x, y, z, t, then the result of each stage */
} Worker;

/* The stages are the lets that depend on t alone, then those that vary in space, then the expression
 * itself. Constant lets are folded into them. */
struct Formula {
  const Scope *scope;
  Expression expression;
  const Expression **stages;
  int *stage_of_let;
  int stage_count, hoisted_count;
  Worker *workers;
  int worker_count;
};

static void add_stages(Formula *formula, const bool *needed, bool in_space) {
  for (int let = 0; let < formula->scope->let_count; let++) {
    const Expression *definition = &formula->scope->lets[let].expression;
    if (!needed[let] || !definition->uses || in_space != ((definition->uses & SUBSCALE_USES_SPACE) != 0))
      continue;
    formula->stage_of_let[let] = formula->stage_count;
    formula->stages[formula->stage_count++] = definition;
  }
}

Status formula_create(Formula **formula, const Expression *expression, Scope *scope, Error *error) {
  Arena *arena = &scope->arena;
  const int most_asked = (int)key_table[KEY_THREADS].most, offered = omp_get_max_threads();
  Formula f = {scope, *expression, .worker_count = offered > most_asked ? offered : most_asked};
  bool *needed = arena_allocate(arena, (size_t)scope->let_count, sizeof *needed);
  Formula *made = arena_allocate(arena, 1, sizeof *made);
  f.stages = arena_allocate(arena, (size_t)scope->let_count + 1, sizeof(const Expression *));
  ALLOCATE(arena, f.stage_of_let, (size_t)scope->let_count);
  ALLOCATE(arena, f.workers, (size_t)f.worker_count);
  TRY(arena_status(arena, error));
  expression_mark_lets(expression, scope, needed);
  add_stages(&f, needed, false);
  f.hoisted_count = f.stage_count;
  add_stages(&f, needed, true);
  f.stages[f.stage_count++] = &made->expression;
  *made = f;
  *formula = made;
  return SUBSCALE_OK;
}

void formula_release(Formula *formula) {
  for (int i = 0; formula && i < formula->worker_count; i++) {
    Worker *worker = &formula->workers[i];
    for (int stage = 0; worker->values && stage < formula->stage_count; stage++)
      mupRelease(worker->parsers[stage]);
    arena_free(&worker->arena);
    *worker = (Worker){0};
  }
}

static muParserHandle_t stage_parser(const Formula *formula, const Expression *stage, double *values) {
  muParserHandle_t parser = parser_create(values);
  for (int i = 0; i < stage->let_count; i++) {
    const Let *let = &formula->scope->lets[stage->lets[i]];
    if (let->expression.uses)
      mupDefineVar(parser, let->name, &values[VARIABLE_COUNT + formula->stage_of_let[stage->lets[i]]]);
    else
      mupDefineConst(parser, let->name, let->expression.value);
  }
  mupSetExpr(parser, stage->text);
  mupEval(parser); /* compiles it */
  return parser;
}

static void start_worker(const Formula *formula, Worker *worker) {
  ALLOCATE(&worker->arena, worker->parsers, (size_t)formula->stage_count);
  ALLOCATE(&worker->arena, worker->values, (size_t)formula->stage_count + VARIABLE_COUNT);
  /* muparser shares a locale between parsers while it reads an expression. */
#pragma omp critical(muparser)
  for (int stage = 0; worker->values && stage < formula->stage_count; stage++)
    worker->parsers[stage] = stage_parser(formula, formula->stages[stage], worker->values);
}

int formula_evaluate(void *context, size_t count, const double *x, const double *y, const double *z, double t,
                     double *values) {
  const Formula *formula = context;
  if (omp_get_thread_num() >= formula->worker_count) return 1;
  Worker *worker = &formula->workers[omp_get_thread_num()];
  if (!worker->values) start_worker(formula, worker);
  if (!worker->values) return 1;

  const muParserHandle_t *parsers = worker->parsers;
  double *variables = worker->values, *results = variables + VARIABLE_COUNT;
  const int hoisted = formula->hoisted_count, last = formula->stage_count - 1;
  variables[3] = t;
  for (int stage = 0; stage < hoisted; stage++) results[stage] = mupEval(parsers[stage]);
  for (size_t i = 0; i < count; i++) {
    variables[0] = x[i];
    variables[1] = y[i];
    variables[2] = z[i];
    for (int stage = hoisted; stage < last; stage++) results[stage] = mupEval(parsers[stage]);
    values[i] = mupEval(parsers[last]);
  }
  return 0;
}
