#include "config/expression.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "config/parser.h"
#include "config/syntax.h"
#include "config/token.h"
#include "io/number.h"

enum { PARSER_TEXT_LIMIT = 20000 }; /* muparser's own */

typedef struct {
  Scope *scope;
  const char *key;
  Error *error;
  unsigned uses;
  int let_count, lets[EXPRESSION_LIMIT];
  size_t length;
  char text[PARSER_TEXT_LIMIT];
} Translation;

static unsigned variable_flag(const char *name) {
  static const char variables[] = "xyzt";
  const char *found = name[0] && !name[1] ? strchr(variables, name[0]) : NULL;
  return found ? 1U << (found - variables) : 0;
}

static Status emit(Translation *t, const char *text) {
  const size_t length = strlen(text);
  if (t->length + length >= sizeof t->text) return REFUSE(t->error, t->key, "the expression is too long");
  memcpy(t->text + t->length, text, length + 1);
  t->length += length;
  return SUBSCALE_OK;
}

static Status refuse_unknown_name(const Translation *t, const char *name) {
  static const char *const built_in[] = {"x", "y", "z", "t", "pi"};
  Guess guess = {.typed = name};
  for (int i = 0; i < t->scope->visible; i++) guess_consider(&guess, t->scope->lets[i].name);
  for (size_t i = 0; i < sizeof built_in / sizeof *built_in; i++) guess_consider(&guess, built_in[i]);
  if (strcmp(name, "e") == 0) return REFUSE(t->error, t->key, "'e' is undefined; write exp(1), or set let.e");
  if (3 * (size_t)guess.distance <= strlen(name))
    return REFUSE(t->error, t->key, "'%s' is undefined; did you mean '%s'?", name, guess.nearest);
  return REFUSE(t->error, t->key, "'%s' is undefined; give it a value with let.%s", name, name);
}

static Status emit_let(Translation *t, int index) {
  Let *let = &t->scope->lets[index];
  if (index == t->scope->visible) return REFUSE(t->error, t->key, "is circular: it uses itself");
  if (index > t->scope->visible)
    return REFUSE(t->error, t->key,
                  "uses '%s', which is defined after it. A let. may use only those above it, so that none is "
                  "circular",
                  let->name);
  let->named = true;
  t->uses |= let->expression.uses;
  int place = 0;
  while (place < t->let_count && t->lets[place] != index) place++;
  if (place == t->let_count) t->lets[t->let_count++] = index;
  return emit(t, let->name);
}

static Status emit_name(Translation *t, const char *name) {
  const Function *function = function_find(name);
  const int let = name_index_find(&t->scope->index, name);
  if (function) return emit(t, function->name);
  if (let >= 0) return emit_let(t, let);
  if (strcasecmp(name, "pi") == 0) return emit(t, "pi");
  t->uses |= variable_flag(name);
  return variable_flag(name) ? emit(t, name) : refuse_unknown_name(t, name);
}

static Status emit_number(Translation *t, const char *typed) {
  double value = 0;
  if (!number_parse(typed, &value) || (value != 0 && !isnormal(value)))
    return REFUSE(t->error, t->key, "%s is out of range", typed);
  return emit(t, number_format(value).text);
}

/* A run of signs becomes one, as muparser takes no more. */
static Status emit_signs(Translation *t, Token *token, bool after_operand) {
  bool minus = token->plain[0] == '-';
  for (Token next = token_at(token->end); next.kind == TOKEN_SIGN; next = token_at(next.end)) {
    minus ^= next.plain[0] == '-';
    *token = next;
  }
  return emit(t, minus ? "-" : (after_operand ? "+" : ""));
}

static Status emit_arithmetic(Translation *t, Token *token, TokenKind previous) {
  const Token exponent = token_at(token->end);
  const bool square = previous == TOKEN_CLOSE && token->plain[0] == '^' && strcmp(exponent.plain, "2") == 0 &&
                      token_at(exponent.end).plain[0] != '^';
  if (square) *token = exponent;
  return emit(t, square ? PARSER_SQUARE : token->plain);
}

static Status emit_token(Translation *t, Token *token, TokenKind previous) {
  switch (token->kind) {
  case TOKEN_NAME: return emit_name(t, token->plain);
  case TOKEN_NUMBER: return emit_number(t, token->plain);
  case TOKEN_ARITHMETIC: return emit_arithmetic(t, token, previous);
  case TOKEN_SIGN:
    return emit_signs(t, token,
                      previous == TOKEN_NUMBER || previous == TOKEN_NAME || previous == TOKEN_CLOSE);
  default: return emit(t, token->plain);
  }
}

static muParserHandle_t scope_parser(Scope *scope) {
  if (!scope->parser) scope->parser = parser_create(scope->scratch);
  return scope->parser;
}

/* muparser reads an expression when it first evaluates it. */
static Status try_out(Expression *expression, Scope *scope, const char *key, Error *error) {
  muParserHandle_t parser = scope_parser(scope);
  mupSetExpr(parser, expression->text);
  expression->value = mupEval(parser);
  if (!mupError(parser)) return SUBSCALE_OK;
  return REFUSE(error, key, "the expression cannot be read (muparser error %d)", mupGetErrorCode(parser));
}

Status expression_compile(Expression *expression, Scope *scope, const char *text, const char *key,
                          Error *error) {
  TRY(syntax_check(text, key, error));
  Translation t = {.scope = scope, .key = key, .error = error};
  TokenKind previous = TOKEN_END;
  for (Token token = token_at(text); token.kind != TOKEN_END; token = token_at(token.end)) {
    TRY(emit_token(&t, &token, previous));
    previous = token.kind;
  }
  int *lets = arena_allocate(&scope->arena, (size_t)t.let_count, sizeof *lets);
  *expression = (Expression){copy_text(&scope->arena, t.text, t.length), t.uses, 0, t.let_count, lets};
  TRY(arena_status(&scope->arena, error));
  memcpy(lets, t.lets, (size_t)t.let_count * sizeof *lets);
  return try_out(expression, scope, key, error);
}

Status expression_constant(Scope *scope, const char *text, const char *key, double *value, Error *error) {
  Expression expression;
  TRY(expression_compile(&expression, scope, text, key, error));
  if (expression.uses)
    return REFUSE(error, key, "must be constant, but '%.80s' depends on x, y, z or t", text);
  if (!isfinite(expression.value)) return REFUSE(error, key, "'%.80s' is not finite", text);
  *value = expression.value;
  return SUBSCALE_OK;
}

void expression_mark_lets(const Expression *expression, const Scope *scope, bool *needed) {
  for (int i = 0; i < expression->let_count; i++) needed[expression->lets[i]] = true;
  for (int let = scope->let_count - 1; let >= 0; let--) {
    const Expression *definition = &scope->lets[let].expression;
    if (!needed[let] || !definition->uses) continue;
    for (int i = 0; i < definition->let_count; i++) needed[definition->lets[i]] = true;
  }
}

Status scope_declare(Scope *scope, const char *key, const char *text, Error *error) {
  const char *name = key + strlen("let.");
  const Token token = token_at(name);
  if (token.kind != TOKEN_NAME || strcmp(token.plain, name) != 0)
    return REFUSE(error, key, "a name has only the letters a to z, digits and _, and starts with no digit");
  if (variable_flag(name) || strcmp(name, "pi") == 0 || function_find(name))
    return REFUSE(error, key, "'%s' is built in; choose another name", name);
  Let *lets = room_for_one_more(&scope->arena, scope->lets, (size_t)scope->let_count, sizeof *lets);
  TRY(arena_status(&scope->arena, error));
  scope->lets = lets;
  lets[scope->let_count] = (Let){.key = key, .name = name, .typed = text};
  return name_index_add(&scope->index, name, scope->let_count++, &scope->arena, error);
}

Status scope_compile(Scope *scope, Error *error) {
  for (int varying = 0; scope->visible < scope->let_count; scope->visible++) {
    Let *let = &scope->lets[scope->visible];
    TRY(expression_compile(&let->expression, scope, let->typed, let->key, error));
    if (let->expression.uses && ++varying > VARYING_LET_LIMIT)
      return REFUSE(error, let->key, "the limit is 10,000 let. keys that depend on x, y, z or t");
    if (let->expression.uses)
      mupDefineVar(scope_parser(scope), let->name, &scope->scratch[4]);
    else
      mupDefineConst(scope_parser(scope), let->name, let->expression.value);
  }
  return SUBSCALE_OK;
}

void scope_free(Scope *scope) {
  if (scope->parser) mupRelease(scope->parser);
  arena_free(&scope->arena);
  *scope = (Scope){0};
}
