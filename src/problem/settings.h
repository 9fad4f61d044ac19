/* What the user has set, key by key, checked only against each key's own range. */
#ifndef SUBSCALE_PROBLEM_SETTINGS_H
#define SUBSCALE_PROBLEM_SETTINGS_H

#include "base/error.h"
#include "problem/keys.h"

typedef struct {
  KeyId key;
  int side;
  int count;        /* of numbers; 0 if the key is not set, 1 for a word or a function */
  double number[3]; /* a word is its index */
  subscale_function function;
  void *context;
  unsigned uses;
} Setting;

typedef struct {
  Setting of[KEY_COUNT][SIDE_COUNT + 1];
} Settings;

Status settings_set_numbers(Settings *settings, const char *name, size_t count, const double *numbers,
                            Error *error);
Status settings_set_word(Settings *settings, const char *name, const char *word, Error *error);
Status settings_set_function(Settings *settings, const char *name, subscale_function function, void *context,
                             unsigned uses, Error *error);

typedef struct {
  char text[ERROR_KEY_SIZE];
} KeyName;

/* The key by which the user set it. */
KeyName setting_name(const Setting *setting);

#endif
