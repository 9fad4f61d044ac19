/* A temporary folder as a cmocka fixture, and files in it. */
#ifndef SUBSCALE_TESTS_SCRATCH_H
#define SUBSCALE_TESTS_SCRATCH_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* The test runs inside a new, empty folder. */
#define SCRATCH_TEST(test) cmocka_unit_test_setup_teardown(test, scratch_enter, scratch_leave)
int scratch_enter(void **state);
int scratch_leave(void **state);

int scratch_file_count(void);
void scratch_write(const char *path, const void *bytes, size_t size);
/* Returns the size, which must be less than `capacity`, and ends the bytes with a NUL. */
size_t scratch_read(const char *path, void *bytes, size_t capacity);
/* Makes writes past `bytes` fail as on a full disk, until the test ends. */
void scratch_limit_size(size_t bytes);

void assert_mentions(const char *message, const char *words);

#endif
