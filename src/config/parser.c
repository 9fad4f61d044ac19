#include "config/parser.h"

#include <math.h>
#include <stddef.h>
#include <strings.h>

static double square(double a) {
  return a * a;
}
static double sign(double a) {
  return isnan(a) ? a : (double)((a > 0) - (a < 0));
}
static double modulo(double a, double b) {
  return a - b * floor(a / b);
}
static double both(double a, double b) {
  return a != 0 && b != 0;
}
static double either(double a, double b) {
  return a != 0 || b != 0;
}

/* Unlike fmin and fmax, these pass a NaN on, so that it is reported. */
static double smallest(const double *values, int count) {
  double result = values[0];
  for (int i = 1; i < count; i++)
    if (values[i] < result || isnan(values[i])) result = values[i];
  return result;
}

static double largest(const double *values, int count) {
  double result = values[0];
  for (int i = 1; i < count; i++)
    if (values[i] > result || isnan(values[i])) result = values[i];
  return result;
}

// clang-format off
const Function functions[] = {
  {"sin", .of_one = sin},       {"cos", .of_one = cos},       {"tan", .of_one = tan},
  {"asin", .of_one = asin},     {"acos", .of_one = acos},     {"atan", .of_one = atan},
  {"sinh", .of_one = sinh},     {"cosh", .of_one = cosh},     {"tanh", .of_one = tanh},
  {"asinh", .of_one = asinh},   {"acosh", .of_one = acosh},   {"atanh", .of_one = atanh},
  {"exp", .of_one = exp},       {"expm1", .of_one = expm1},   {"log", .of_one = log},
  {"ln", .of_one = log},        {"log1p", .of_one = log1p},   {"log2", .of_one = log2},
  {"log10", .of_one = log10},   {"sqrt", .of_one = sqrt},     {"cbrt", .of_one = cbrt},
  {"abs", .of_one = fabs},      {"sign", .of_one = sign},     {"floor", .of_one = floor},
  {"ceil", .of_one = ceil},     {"round", .of_one = round},   {"rint", .of_one = rint},
  {"erf", .of_one = erf},       {"erfc", .of_one = erfc},     {"atan2", .of_two = atan2},
  {"pow", .of_two = pow},       {"hypot", .of_two = hypot},   {"mod", .of_two = modulo},
  {"min", .of_many = smallest}, {"max", .of_many = largest},  {0},
};
// clang-format on

const Function *function_find(const char *name) {
  for (const Function *function = functions; function->name; function++)
    if (strcasecmp(function->name, name) == 0) return function;
  return NULL;
}

muParserHandle_t parser_create(double *variables) {
  enum { FOLD_CONSTANTS = 1, PRECEDENCE_OF_OR = 1, PRECEDENCE_OF_AND = 2 };
  static const char *const variable_names[] = {"x", "y", "z", "t"};
  muParserHandle_t parser = mupCreate(muBASETYPE_FLOAT);
  mupClearFun(parser);
  mupClearConst(parser);
  mupDefineConst(parser, "pi", M_PI);
  for (int i = 0; i < 4; i++) mupDefineVar(parser, variable_names[i], &variables[i]);
  for (const Function *f = functions; f->name; f++) {
    if (f->of_one) mupDefineFun1(parser, f->name, f->of_one, FOLD_CONSTANTS);
    if (f->of_two) mupDefineFun2(parser, f->name, f->of_two, FOLD_CONSTANTS);
    if (f->of_many) mupDefineMultFun(parser, f->name, f->of_many, FOLD_CONSTANTS);
  }
  mupDefinePostfixOprt(parser, PARSER_SQUARE, square, FOLD_CONSTANTS);
  /* The built-in && and || truncate constant operands to integers, so that 0.5 && 1 is 0. */
  mupDefineOprt(parser, "&", both, PRECEDENCE_OF_AND, muOPRT_ASCT_LEFT, FOLD_CONSTANTS);
  mupDefineOprt(parser, "|", either, PRECEDENCE_OF_OR, muOPRT_ASCT_LEFT, FOLD_CONSTANTS);
  return parser;
}
