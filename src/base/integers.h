/* Index arithmetic. */
#ifndef SUBSCALE_BASE_INTEGERS_H
#define SUBSCALE_BASE_INTEGERS_H

#include <stddef.h>

static inline int min_int(int a, int b) {
  return a < b ? a : b;
}
static inline int max_int(int a, int b) {
  return a > b ? a : b;
}
static inline int clamp_int(int value, int least, int most) {
  return max_int(least, min_int(value, most));
}
static inline size_t min_size(size_t a, size_t b) {
  return a < b ? a : b;
}
static inline size_t max_size(size_t a, size_t b) {
  return a > b ? a : b;
}
static inline int divide_up(int a, int b) {
  return (a + b - 1) / b;
}
static inline int round_up(int a, int multiple) {
  return divide_up(a, multiple) * multiple;
}
static inline size_t volume_of(const int extent[3]) {
  return (size_t)extent[0] * extent[1] * extent[2];
}

#endif
