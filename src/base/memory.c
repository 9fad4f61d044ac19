#include "base/memory.h"

#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { TEXT_SIZE = 4096 };

static bool read_small_file(const char *path, char text[TEXT_SIZE]) {
  const int file = open(path, O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  const ssize_t length = read(file, text, TEXT_SIZE - 1);
  close(file);
  text[length > 0 ? length : 0] = '\0';
  return length > 0;
}

/* A line such as "VmSize: 1234 kB", or 0. */
static double status_bytes(const char *name) {
  char text[TEXT_SIZE];
  const char *line = read_small_file("/proc/self/status", text) ? strstr(text, name) : NULL;
  return line ? 1024 * (double)strtoull(line + strlen(name), NULL, 10) : 0;
}

/* The least limit of a group and of those above it; `group` is cut short on the way. */
static double hierarchy_limit(const char *root, char *group, const char *name) {
  double least = INFINITY;
  for (;;) {
    char path[PATH_MAX + TEXT_SIZE], text[TEXT_SIZE];
    snprintf(path, sizeof path, "%s%s/%s", root, group, name);
    const double limit = read_small_file(path, text) ? (double)strtoull(text, NULL, 10) : 0;
    if (limit > 0) least = fmin(least, limit); /* "max" reads as 0 */
    char *slash = strrchr(group, '/');
    if (!slash) return least;
    *slash = '\0';
  }
}

static double cgroup_limit(void) {
  char text[TEXT_SIZE], *rest = NULL;
  double least = INFINITY;
  if (!read_small_file("/proc/self/cgroup", text)) return least;
  for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
    char *version1 = strstr(line, ":memory:");
    if (version1)
      least = fmin(least, hierarchy_limit("/sys/fs/cgroup/memory", version1 + 8, "memory.limit_in_bytes"));
    if (strncmp(line, "0::", 3) == 0)
      least = fmin(least, hierarchy_limit("/sys/fs/cgroup", line + 3, "memory.max"));
  }
  return least;
}

static double left_under(int resource, const char *used, double untouched) {
  struct rlimit limit;
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return INFINITY;
  const double for_lapack = fmax(0x1.04p27, (double)limit.rlim_cur / 8); /* OpenBLAS maps 129 MB a caller */
  return fmax(0, (double)limit.rlim_cur - status_bytes(used) - for_lapack - untouched);
}

MemoryLimit memory_limit(double untouched) {
  const MemoryLimit limits[] = {
      {(double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE), "this machine has"},
      {cgroup_limit(), "the cgroup allows"},
      {left_under(RLIMIT_AS, "VmSize:", untouched), "ulimit -v leaves"},
      {left_under(RLIMIT_DATA, "VmData:", untouched), "ulimit -d leaves"}};
  MemoryLimit tightest = limits[0];
  for (size_t i = 1; i < sizeof limits / sizeof *limits; i++)
    if (limits[i].bytes < tightest.bytes) tightest = limits[i];
  return tightest;
}

double memory_peak(void) {
  const double peak = status_bytes("VmHWM:"); /* getrusage would include the peak of the parent process */
  struct rusage usage;
  return peak > 0 || getrusage(RUSAGE_SELF, &usage) != 0 ? peak : 1024 * (double)usage.ru_maxrss;
}
