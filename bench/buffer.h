// Arrays on huge pages, as the library's own are.
#ifndef SUBSCALE_BENCH_BUFFER_H
#define SUBSCALE_BENCH_BUFFER_H

#include <sys/mman.h>

#include <new>
#include <random>
#include <vector>

template <typename T> struct HugePages {
  using value_type = T;

  static T *allocate(size_t count) {
    const size_t bytes = count * sizeof(T);
    void *block = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED) throw std::bad_alloc();
    madvise(block, bytes, MADV_HUGEPAGE); // only advice, so it may fail
    return static_cast<T *>(block);
  }
  static void deallocate(T *block, size_t count) { munmap(block, count * sizeof(T)); }
  bool operator==(const HugePages &) const { return true; }
  bool operator!=(const HugePages &) const { return false; }
};

template <typename T> using Buffer = std::vector<T, HugePages<T>>;
using Vector = Buffer<double>;

inline Vector random_vector(size_t length) {
  std::mt19937_64 generator(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  Vector vector(length);
  for (double &value : vector) value = uniform(generator);
  return vector;
}

#endif
