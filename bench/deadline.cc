#include "deadline.h"

#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <memory>
#include <stdexcept>

namespace {

[[noreturn]] void run_child(double seconds, size_t length, const std::function<Vector()> &work, double *out) {
  std::signal(SIGALRM, SIG_DFL);
  alarm(static_cast<unsigned>(std::ceil(seconds)));
  try {
    const Vector numbers = work();
    if (numbers.size() != length) throw std::length_error("the result has the wrong length");
    std::copy(numbers.begin(), numbers.end(), out);
    _exit(0);
  } catch (const std::exception &failure) {
    std::fprintf(stderr, "%s\n", failure.what());
    _exit(1);
  }
}

} // namespace

std::optional<Vector> within(double seconds, size_t length, const std::function<Vector()> &work) {
  const size_t bytes = length * sizeof(double);
  void *block = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (block == MAP_FAILED) throw std::bad_alloc();
  const auto unmap = [bytes](double *numbers) { munmap(numbers, bytes); };
  const std::unique_ptr<double, decltype(unmap)> shared(static_cast<double *>(block), unmap);

  std::fflush(nullptr);
  const pid_t child = fork();
  if (child == 0) run_child(seconds, length, work, shared.get());
  int status = 0;
  if (child < 0 || waitpid(child, &status, 0) != child)
    throw std::runtime_error("cannot run a child process");
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM) return std::nullopt;
  if (status != 0) throw std::runtime_error("the child process failed");
  return Vector(shared.get(), shared.get() + length);
}
