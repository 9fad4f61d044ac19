#include "io/number.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 400 };

/* The C library hands out its built-in "C" locale without allocating, so this is cheap and cannot fail. */
static locale_t enter_c_locale(void) {
  return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}
static void leave_c_locale(locale_t previous) {
  freelocale(uselocale(previous));
}

static size_t digit_count(const char *text) {
  size_t count = 0;
  while (text[count] >= '0' && text[count] <= '9') count++;
  return count;
}

static size_t sign_length(const char *text) {
  return *text == '+' || *text == '-';
}

static size_t mantissa_length(const char *text) {
  const size_t sign = sign_length(text), whole = digit_count(text + sign);
  const size_t point = text[sign + whole] == '.', fraction = digit_count(text + sign + whole + point);
  return whole + fraction ? sign + whole + point + fraction : 0;
}

static size_t exponent_length(const char *text) {
  if (!*text || !strchr("eEdD", *text)) return 0;
  const size_t sign = sign_length(text + 1), digits = digit_count(text + 1 + sign);
  return digits ? 1 + sign + digits : 0;
}

size_t number_parse(const char *text, double *value) {
  const size_t mantissa = mantissa_length(text), length = mantissa + exponent_length(text + mantissa);
  if (mantissa == 0 || length > LONGEST_NUMBER) return 0;
  char copy[LONGEST_NUMBER + 1];
  memcpy(copy, text, length);
  copy[mantissa] = 'e';
  copy[length] = '\0';
  const locale_t previous = enter_c_locale();
  *value = strtod(copy, NULL);
  leave_c_locale(previous);
  return length;
}

NumberText number_format(double value) {
  NumberText number = {"nan"};
  if (isnan(value)) return number;
  const locale_t previous = enter_c_locale();
  for (int digits = 15; digits <= 17; digits++) {
    snprintf(number.text, sizeof number.text, "%.*g", digits, value);
    if (strtod(number.text, NULL) == value) break;
  }
  leave_c_locale(previous);
  return number;
}
