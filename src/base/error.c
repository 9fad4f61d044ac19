#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

static void compose(Error *error, Status status, const char *key, const char *format, va_list arguments) {
  error->status = status;
  snprintf(error->key, sizeof error->key, "%s", key);
  vsnprintf(error->message, sizeof error->message, format, arguments);
}

void error_record(Error *error, Status status, const char *key, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  compose(error, status, key, format, arguments);
  va_end(arguments);
}

void warn_about(Warnings *warnings, const char *key, const char *format, ...) {
  if (warnings->count == WARNING_LIMIT) return;
  va_list arguments;
  va_start(arguments, format);
  compose(&warnings->entries[warnings->count++], SUBSCALE_OK, key, format, arguments);
  va_end(arguments);
}
