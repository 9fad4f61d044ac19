/* A file appears whole or not at all. */
#include <sys/stat.h>

#include "io/file.h"
#include "support/scratch.h"

static void assert_holds(const char *path, const char *expected) {
  char text[100];
  scratch_read(path, text, sizeof text);
  assert_string_equal(text, expected);
}

static void only_a_commit_replaces_the_file(void **state) {
  (void)state;
  Error error;
  NewFile first, second;
  scratch_write("target", "old", 3);
  assert_int_equal(file_begin(&first, "target", &error), SUBSCALE_OK);
  assert_int_equal(file_begin(&second, "./target", &error), SUBSCALE_OK);
  file_write(&first, "dropped", 7);
  file_print(&second, "new %d", 2);
  file_abandon(&first);
  assert_holds("target", "old");
  assert_int_equal(file_commit(&second, FILE_DURABLE, &error), SUBSCALE_OK);
  assert_holds("target", "new 2");
  assert_int_equal(scratch_file_count(), 1);
}

static void a_full_disk_leaves_the_old_file(void **state) {
  (void)state;
  enum { LIMIT = 1 << 20 };
  static const char block[2 * LIMIT];
  scratch_write("target", "old", 3);
  scratch_limit_size(LIMIT);
  const size_t sizes[] = {LIMIT + 1, 2 * LIMIT}; /* one fails only when flushed, the other at once */
  for (int i = 0; i < 2; i++) {
    Error error;
    NewFile file;
    assert_int_equal(file_begin(&file, "target", &error), SUBSCALE_OK);
    file_write(&file, block, sizes[i]);
    assert_int_equal(file_commit(&file, FILE_CACHED, &error), SUBSCALE_ERROR_WRITE);
    assert_mentions(error.message, "cannot write target: File too large");
    assert_holds("target", "old");
    assert_int_equal(scratch_file_count(), 1);
  }
}

static void only_a_regular_file_is_replaced(void **state) {
  (void)state;
  Error error;
  NewFile file;
  assert_int_equal(mkdir("folder", 0700) + mkfifo("pipe", 0600), 0);
  const char *cases[][2] = {{"folder", "directory"}, {"pipe", "not a regular"}, {"absent/file", "No such"}};
  for (int i = 0; i < 3; i++) {
    assert_int_equal(file_begin(&file, cases[i][0], &error), SUBSCALE_ERROR_WRITE);
    assert_mentions(error.message, cases[i][1]);
  }
  assert_int_equal(scratch_file_count(), 2);
}

static void permissions_follow_the_umask(void **state) {
  (void)state;
  Error error;
  NewFile file;
  const mode_t usual = umask(027);
  assert_int_equal(file_begin(&file, "target", &error), SUBSCALE_OK);
  assert_int_equal(file_commit(&file, FILE_CACHED, &error), SUBSCALE_OK);
  umask(usual);
  struct stat status;
  assert_int_equal(stat("target", &status), 0);
  assert_int_equal(status.st_mode & 0777, 0640);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      SCRATCH_TEST(only_a_commit_replaces_the_file),
      SCRATCH_TEST(a_full_disk_leaves_the_old_file),
      SCRATCH_TEST(only_a_regular_file_is_replaced),
      SCRATCH_TEST(permissions_follow_the_umask),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
