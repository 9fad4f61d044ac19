/* Any text is either refused in our own words, or evaluates: alone, and as a list. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "config/formula.h"
#include "config/list.h"

static void evaluate(Scope *scope, const Expression *expression) {
  static const double x[] = {0.25, -3}, y[] = {1, 0}, z[] = {1e300, 7};
  Formula *formula = NULL;
  Error error;
  double values[2];
  if (formula_create(&formula, expression, scope, &error) != SUBSCALE_OK) abort();
  if (formula_evaluate(formula, 2, x, y, z, 0.5, values) != 0) abort();
  formula_release(formula);
  const bool reads_space = expression->uses & SUBSCALE_USES_SPACE;
  if (!reads_space && values[0] != values[1] && !(isnan(values[0]) && isnan(values[1]))) abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  Scope scope = {0};
  Error error = {0};
  const char *text = copy_text(&scope.arena, (const char *)bytes, size);
  if (!text || scope_declare(&scope, "let.k", "2", &error) || scope_declare(&scope, "let.w", "k*t", &error) ||
      scope_declare(&scope, "let.r", "x + w", &error) || scope_compile(&scope, &error))
    abort();
  Expression expression;
  if (expression_compile(&expression, &scope, text, "source", &error) == SUBSCALE_OK)
    evaluate(&scope, &expression);
  else if (strcmp(error.key, "source") != 0 || strstr(error.message, "(muparser error"))
    abort();
  List list;
  const ListKind kind = size % 2 ? LIST_OF_COUNTS : LIST_OF_NUMBERS;
  if (list_read(&list, kind, &scope, text, "elements", &error) == SUBSCALE_OK)
    for (size_t i = 0; i < list.count; i++)
      if (!isfinite(list.values[i])) abort();
  scope_free(&scope);
  return 0;
}
