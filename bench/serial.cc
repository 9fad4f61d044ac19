// Preloaded into a run, this reports the seconds that it spends outside teams of several threads.
// It wraps the entry point of gcc's OpenMP runtime, and reports nothing for a program that does not use it.
#include <dlfcn.h>
#include <omp.h>

#include <chrono>
#include <cstdio>

namespace {

using Clock = std::chrono::steady_clock;

struct Account {
  Clock::time_point started = Clock::now();
  Clock::duration shared{};

  ~Account() {
    const std::chrono::duration<double> serial = Clock::now() - started - shared;
    if (shared.count() > 0) std::fprintf(stderr, "serial seconds: %f\n", serial.count());
  }
} account;

} // namespace

extern "C" void GOMP_parallel(void (*body)(void *), void *data, unsigned threads, unsigned flags) {
  static const auto next = reinterpret_cast<decltype(&GOMP_parallel)>(dlsym(RTLD_NEXT, "GOMP_parallel"));
  const bool counts = threads > 1 && !omp_in_parallel();
  const Clock::time_point started = Clock::now();
  next(body, data, threads, flags);
  if (counts) account.shared += Clock::now() - started;
}
