#include "scratch.h"

#include <dirent.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static char folder[PATH_MAX];
static int home;
static struct rlimit usual_size_limit;

int scratch_enter(void **state) {
  (void)state;
  const char *temporary = getenv("TMPDIR");
  snprintf(folder, sizeof folder, "%s/subscale-test-XXXXXX", temporary ? temporary : P_tmpdir);
  home = open(".", O_RDONLY);
  return home < 0 || !mkdtemp(folder) || chdir(folder) || getrlimit(RLIMIT_FSIZE, &usual_size_limit);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
  (void)status, (void)kind, (void)walk;
  return remove(path);
}

int scratch_leave(void **state) {
  (void)state;
  return setrlimit(RLIMIT_FSIZE, &usual_size_limit) || fchdir(home) || close(home) ||
         nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

int scratch_file_count(void) {
  DIR *listing = opendir(".");
  assert_non_null(listing);
  int count = 0;
  while (readdir(listing)) count++;
  closedir(listing);
  return count - 2;
}

void scratch_write(const char *path, const void *bytes, size_t size) {
  FILE *stream = fopen(path, "wb");
  assert_non_null(stream);
  assert_int_equal(fwrite(bytes, 1, size, stream), size);
  assert_int_equal(fclose(stream), 0);
}

size_t scratch_read(const char *path, void *bytes, size_t capacity) {
  FILE *stream = fopen(path, "rb");
  assert_non_null(stream);
  const size_t size = fread(bytes, 1, capacity, stream);
  fclose(stream);
  assert_true(size < capacity);
  ((char *)bytes)[size] = '\0';
  return size;
}

void scratch_limit_size(size_t bytes) {
  signal(SIGXFSZ, SIG_IGN);
  assert_int_equal(setrlimit(RLIMIT_FSIZE, &(struct rlimit){bytes, usual_size_limit.rlim_max}), 0);
}

void assert_mentions(const char *message, const char *words) {
  if (!strstr(message, words)) fail_msg("\"%s\" does not mention \"%s\"", message, words);
}
