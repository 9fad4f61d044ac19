#include "problem/settings.h"

#include <float.h>
#include <math.h>

KeyName setting_name(const Setting *setting) {
  KeyName name;
  key_name(setting->key, setting->side, name.text, sizeof name.text);
  return name;
}

static Status begin(Setting *setting, const char *name, Error *error) {
  *setting = (Setting){.count = 1};
  if (!name || !key_find(name, &setting->key, &setting->side))
    return REFUSE(error, name ? name : "", "unknown key");
  if (key_table[setting->key].command_only) return REFUSE(error, name, "only the command takes this key");
  return SUBSCALE_OK;
}

static Status check_number(const Key *key, const char *name, double number, Error *error) {
  if (!isfinite(number)) return REFUSE(error, name, "the value is not finite");
  if ((key->kind == VALUE_INTEGER || key->kind == VALUE_COUNTS) && number != floor(number))
    return REFUSE(error, name, "%.12g is not a whole number", number);
  if (key->positive && number <= 0) return REFUSE(error, name, "%g must be positive", number);
  if (number < 0 && key->most == DBL_MAX && key->least == 0)
    return REFUSE(error, name, "%g may not be negative", number);
  if (number < key->least && key->most >= 1e9)
    return REFUSE(error, name, "%g is less than %g", number, key->least);
  if (number < key->least || number > key->most)
    return REFUSE(error, name, "%g is not between %g and %g", number, key->least, key->most);
  return SUBSCALE_OK;
}

static Status check_count(const Key *key, const char *name, size_t count, Error *error) {
  switch (key->kind) {
  case VALUE_WORD: return REFUSE(error, name, "expected one of: %s", key->words);
  case VALUE_INTERVAL:
    return count == 2 ? SUBSCALE_OK : REFUSE(error, name, "expected two numbers, not %zu", count);
  case VALUE_COUNTS:
  case VALUE_NUMBERS:
    if (count >= 1 && count <= 3) return SUBSCALE_OK;
    return REFUSE(error, name, "expected one number, or one for each direction, not %zu", count);
  default: return count == 1 ? SUBSCALE_OK : REFUSE(error, name, "expected one number, not %zu", count);
  }
}

Status settings_set_numbers(Settings *settings, const char *name, size_t count, const double *numbers,
                            Error *error) {
  Setting setting;
  TRY(begin(&setting, name, error));
  const Key *key = &key_table[setting.key];
  TRY(check_count(key, name, numbers ? count : 0, error));
  setting.count = (int)count;
  for (size_t i = 0; numbers && i < count; i++)
    TRY(check_number(key, name, setting.number[i] = numbers[i], error));
  const double length = setting.number[1] - setting.number[0];
  if (key->kind == VALUE_INTERVAL && !(length > 0 && isfinite(length)))
    return REFUSE(error, name, "the first number must be less than the second");
  settings->of[setting.key][setting.side] = setting;
  return SUBSCALE_OK;
}

Status settings_set_word(Settings *settings, const char *name, const char *word, Error *error) {
  Setting setting;
  TRY(begin(&setting, name, error));
  const Key *key = &key_table[setting.key];
  if (key->kind != VALUE_WORD) return REFUSE(error, name, "expected a number, not a word");
  setting.number[0] = word ? key_word_index(setting.key, word) : -1;
  if (setting.number[0] < 0)
    return REFUSE(error, name, "'%s' is not one of: %s", word ? word : "", key->words);
  settings->of[setting.key][setting.side] = setting;
  return SUBSCALE_OK;
}

Status settings_set_function(Settings *settings, const char *name, subscale_function function, void *context,
                             unsigned uses, Error *error) {
  Setting setting;
  TRY(begin(&setting, name, error));
  if (key_table[setting.key].kind != VALUE_FIELD)
    return REFUSE(error, name, "this key cannot vary in space or time");
  if (!function) return REFUSE(error, name, "the function is NULL");
  if (uses & ~(unsigned)(SUBSCALE_USES_SPACE | SUBSCALE_USES_TIME))
    return REFUSE(error, name, "unknown SUBSCALE_USES_ flags");
  setting.function = function, setting.context = context, setting.uses = uses;
  settings->of[setting.key][setting.side] = setting;
  return SUBSCALE_OK;
}
