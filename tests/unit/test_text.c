/* Text in every encoding, and numbers in every locale. */
#include <iconv.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/text.h"
#include "support/scratch.h"

static void assert_decodes(const void *bytes, size_t size, const char *expected) {
  Arena arena = {0};
  Error error;
  Text text;
  assert_int_equal(text_decode(&text, bytes, size, "sample", &arena, &error), SUBSCALE_OK);
  assert_string_equal(text.characters, expected);
  assert_int_equal(text.length, strlen(expected));
  arena_free(&arena);
}
#define ASSERT_DECODES(literal, expected) assert_decodes(literal, sizeof(literal) - 1, expected)

static void assert_survives(const char *encoding, const char *mark, const char *text) {
  char source[200], encoded[800], *from = source, *to = encoded;
  size_t left = (size_t)snprintf(source, sizeof source, "%s%s", mark, text), room = sizeof encoded;
  iconv_t converter = iconv_open(encoding, "UTF-8");
  assert_int_equal(iconv(converter, &from, &left, &to, &room), 0);
  iconv_close(converter);
  assert_decodes(encoded, sizeof encoded - room, text);
}

static void every_encoding_gives_the_same_text(void **state) {
  (void)state;
  const char *encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
  const char *texts[] = {"degree = 2 # Péclet − 流 𝜅\nelements = 4", "é = 1\n", "x", ""};
  for (int e = 0; e < 5; e++)
    for (int t = 0; t < 4; t++) {
      assert_survives(encodings[e], "", texts[t]);
      assert_survives(encodings[e], "\uFEFF", texts[t]);
    }
  assert_survives("WINDOWS-1252", "", "# €‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ Péclet °");
}

static void line_ends_and_stray_bytes(void **state) {
  (void)state;
  ASSERT_DECODES("a\r\nb\rc\n\r\rd\x1A", "a\nb\nc\n\n\nd");
  ASSERT_DECODES("é and \xE9", "é and é");
  ASSERT_DECODES("\xC0\xAF \xED\xBF\xBF \xE2\x82", "À¯ í¿¿ â‚"); /* overlong, a surrogate, cut short */
  ASSERT_DECODES("\xFF\xFE\x00\xD8x\0", "\uFFFDx");
}

static void binary_data_is_refused(void **state) {
  (void)state;
  Arena arena = {0};
  Error error;
  Text text;
  assert_int_equal(text_decode(&text, "first\nsecond\0.", 14, "f", &arena, &error), SUBSCALE_ERROR_INPUT);
  assert_mentions(error.message, "f:2: a NUL byte");
  assert_int_equal(text_decode(&text, "\xFF\xFEx\0y", 5, "f", &arena, &error), SUBSCALE_ERROR_INPUT);
  assert_mentions(error.message, "UTF-16");
  arena_free(&arena);
}

static void typography_becomes_ascii(void **state) {
  (void)state;
  char text[] = "“a”\u00A0−1\u200B – é";
  text_simplify(text);
  assert_string_equal(text, "\"a\" -1 - é");
}

static void files_are_read_up_to_the_limit(void **state) {
  (void)state;
  Arena arena = {0};
  Error error;
  Text text;
  scratch_write("five", "12345", 5);
  assert_int_equal(text_read(&text, "five", 5, &arena, &error), SUBSCALE_OK);
  assert_string_equal(text.characters, "12345");
  assert_int_equal(text_read(&text, "five", 4, &arena, &error), SUBSCALE_ERROR_LIMIT);
  assert_int_equal(text_read(&text, "/dev/zero", 1 << 20, &arena, &error), SUBSCALE_ERROR_LIMIT);
  assert_mentions(error.message, "limit of 1 MB");
  assert_int_equal(text_read(&text, ".", 5, &arena, &error), SUBSCALE_ERROR_INPUT);
  assert_mentions(error.message, "is a directory");
  assert_int_equal(text_read(&text, "absent", 5, &arena, &error), SUBSCALE_ERROR_INPUT);
  assert_mentions(error.message, "cannot read absent");
  arena_free(&arena);
}

static void a_pipe_is_read_whole(void **state) {
  (void)state;
  static char sent[20001];
  for (size_t i = 0; i + 1 < sizeof sent; i++) sent[i] = (char)('a' + i % 23);
  int ends[2];
  assert_int_equal(pipe(ends), 0);
  assert_int_equal(write(ends[1], sent, strlen(sent)), strlen(sent));
  close(ends[1]);
  char path[32];
  snprintf(path, sizeof path, "/dev/fd/%d", ends[0]);
  Arena arena = {0};
  Error error;
  Text text;
  assert_int_equal(text_read(&text, path, strlen(sent), &arena, &error), SUBSCALE_OK);
  assert_string_equal(text.characters, sent);
  close(ends[0]);
  arena_free(&arena);
}

static void numbers_end_where_they_should(void **state) {
  (void)state;
  const struct {
    const char *text;
    size_t length;
    double value;
  } cases[] = {{"1d-6", 4, 1e-6}, {"-.5E+1x", 6, -5}, {"+2.", 3, 2}, {"1,5", 1, 1},          {"3e", 1, 3},
               {"0x10", 1, 0},    {"1.2.3", 3, 1.2},  {"inf", 0, 0}, {"1e999", 5, INFINITY}, {"-.", 0, 0},
               {" 1", 0, 0},      {"e5", 0, 0},       {"", 0, 0}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    double value = 0;
    assert_int_equal(number_parse(cases[i].text, &value), cases[i].length);
    assert_true(value == cases[i].value);
  }
}

static void numbers_round_trip(void **state) {
  (void)state;
  assert_string_equal(number_format(0.1).text, "0.1");
  assert_string_equal(number_format(-INFINITY).text, "-inf");
  unsigned short seed[3] = {1, 2, 3};
  for (int i = 0; i < 10000; i++) {
    const double value = ldexp(erand48(seed) - 1.0 / 3, (int)(nrand48(seed) % 2090) - 1070);
    const NumberText number = number_format(value);
    double read = NAN;
    assert_int_equal(number_parse(number.text, &read), strlen(number.text));
    assert_true(read == value);
  }
}

static void a_decimal_comma_in_the_locale_changes_nothing(void **state) {
  if (system("localedef -i de_DE -f ISO-8859-1 ./comma >/dev/null 2>&1") != 0) skip();
  setenv("LOCPATH", ".", 1);
  assert_non_null(setlocale(LC_NUMERIC, "comma"));
  numbers_end_where_they_should(state);
  numbers_round_trip(state);
  assert_string_equal(localeconv()->decimal_point, ",");
  setlocale(LC_NUMERIC, "C");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_encoding_gives_the_same_text),
      cmocka_unit_test(line_ends_and_stray_bytes),
      cmocka_unit_test(binary_data_is_refused),
      cmocka_unit_test(typography_becomes_ascii),
      SCRATCH_TEST(files_are_read_up_to_the_limit),
      cmocka_unit_test(a_pipe_is_read_whole),
      cmocka_unit_test(numbers_end_where_they_should),
      cmocka_unit_test(numbers_round_trip),
      SCRATCH_TEST(a_decimal_comma_in_the_locale_changes_nothing),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
