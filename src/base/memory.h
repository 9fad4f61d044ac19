/* How much memory this process has and may have, in bytes. */
#ifndef SUBSCALE_BASE_MEMORY_H
#define SUBSCALE_BASE_MEMORY_H

typedef struct {
  double bytes;
  const char *source; /* what sets it, in the user's terms */
} MemoryLimit;

/* The tightest of the machine's memory, the cgroup's limit and what `ulimit -v` and `-d` leave.
 * `untouched` is address space that will be reserved but not filled, which only the last two count. */
MemoryLimit memory_limit(double untouched);
double memory_peak(void);

#endif
