/* The checkpoint container: what goes in comes out, and any damage is named. */
#include <math.h>
#include <string.h>
#include <zlib.h>

#include "io/checkpoint.h"
#include "support/scratch.h"

enum { SMALL = 1000, LARGE = 150001 };

static const Record small_records[] = {{"identity", .text = "source = x\n"},
                                       {"steps", .values = (const double[]){3}, .count = 1},
                                       {"time.steps", .values = (const double[]){7}, .count = 1},
                                       {"field", .values = (const double[]){0.5, -2, 1e-300}, .count = 3},
                                       {"nothing", .count = 0}};

static size_t write_small(unsigned char bytes[SMALL]) {
  Error error;
  assert_int_equal(checkpoint_write("saved", small_records, 5, &error), SUBSCALE_OK);
  return scratch_read("saved", bytes, SMALL);
}

static void assert_refused(const unsigned char *bytes, size_t size, const char *cause) {
  Checkpoint checkpoint;
  Error error;
  unsigned char after[SMALL];
  scratch_write("damaged", bytes, size);
  assert_int_equal(checkpoint_open(&checkpoint, "damaged", &error), SUBSCALE_ERROR_INPUT);
  assert_mentions(error.message, cause);
  assert_int_equal(scratch_read("damaged", after, SMALL), size);
  assert_memory_equal(after, bytes, size);
}

static void records_come_back_bit_for_bit(void **state) {
  (void)state;
  static double field[LARGE] = {-0.0, NAN, 5e-324}, read[LARGE];
  for (int i = 3; i < LARGE; i++) field[i] = sin(i);
  const Record records[] = {{"field", .values = field, .count = LARGE}, {"note", .text = "é\n"}};
  Error error;
  Checkpoint checkpoint;
  Arena arena = {0};
  char *note = NULL;
  assert_int_equal(checkpoint_write("saved", records, 2, &error), SUBSCALE_OK);
  assert_int_equal(checkpoint_open(&checkpoint, "saved", &error), SUBSCALE_OK);
  assert_int_equal(checkpoint_read_text(&checkpoint, "note", &note, &arena, &error), SUBSCALE_OK);
  assert_int_equal(checkpoint_read_doubles(&checkpoint, "field", read, LARGE, &error), SUBSCALE_OK);
  assert_string_equal(note, "é\n");
  assert_memory_equal(read, field, sizeof field);
  assert_int_equal(checkpoint_read_doubles(&checkpoint, "field", read, 2, &error), SUBSCALE_ERROR_INPUT);
  assert_int_equal(checkpoint_read_doubles(&checkpoint, "note", read, 3, &error), SUBSCALE_ERROR_INPUT);
  assert_int_equal(checkpoint_read_text(&checkpoint, "absent", &note, &arena, &error), SUBSCALE_ERROR_INPUT);
  checkpoint_close(&checkpoint);
  arena_free(&arena);
}

/* The seed was packed by a separate program, to the layout in docs/checkpoints.md. */
static void the_layout_is_the_documented_one(void **state) {
  unsigned char expected[SMALL], written[SMALL];
  const size_t size = scratch_read("tests/fuzz/seeds/checkpoint/records", expected, SMALL);
  assert_int_equal(scratch_enter(state), 0);
  const size_t written_size = write_small(written);
  assert_int_equal(scratch_leave(state), 0);
  assert_int_equal(written_size, size);
  assert_memory_equal(written, expected, size);
}

static void every_cut_and_every_changed_byte_is_noticed(void **state) {
  (void)state;
  unsigned char bytes[SMALL];
  const size_t size = write_small(bytes);
  for (size_t i = 0; i < size; i++) {
    assert_refused(bytes, i, "truncated");
    bytes[i] ^= 1 << i % 8;
    assert_refused(bytes, size, i < 8 ? "not a checkpoint" : "is corrupt");
    bytes[i] ^= 1 << i % 8;
  }
  assert_refused(bytes, size + 1, "is corrupt");
}

static void a_newer_version_is_named(void **state) {
  (void)state;
  unsigned char bytes[SMALL];
  const size_t size = write_small(bytes);
  bytes[8] = CHECKPOINT_VERSION + 1;
  for (int i = 0; i < 4; i++) bytes[16 + i] = (unsigned char)(crc32(0, bytes, 16) >> 8 * i);
  assert_refused(bytes, size, "newer version");
}

static void a_failed_write_leaves_the_last_checkpoint(void **state) {
  (void)state;
  static const double field[LARGE];
  unsigned char bytes[SMALL];
  write_small(bytes);
  scratch_limit_size(sizeof field);
  Error error;
  const Record large = {"field", .values = field, .count = LARGE}, twins[] = {{"a", "1"}, {"a", "2"}};
  assert_int_equal(checkpoint_write("saved", &large, 1, &error), SUBSCALE_ERROR_WRITE);
  assert_int_equal(checkpoint_write("saved", twins, 2, &error), SUBSCALE_ERROR_WRITE);
  double done = 0, planned = 0;
  assert_int_equal(checkpoint_peek("saved", &done, &planned, &error), SUBSCALE_OK);
  assert_true(done == 3 && planned == 7);
  assert_int_equal(scratch_file_count(), 1);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      SCRATCH_TEST(records_come_back_bit_for_bit),
      cmocka_unit_test(the_layout_is_the_documented_one),
      SCRATCH_TEST(every_cut_and_every_changed_byte_is_noticed),
      SCRATCH_TEST(a_newer_version_is_named),
      SCRATCH_TEST(a_failed_write_leaves_the_last_checkpoint),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
