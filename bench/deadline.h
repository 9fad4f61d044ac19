// A time limit for work that cannot be interrupted, such as a preconditioner's set-up.
#ifndef SUBSCALE_BENCH_DEADLINE_H
#define SUBSCALE_BENCH_DEADLINE_H

#include <functional>
#include <optional>

#include "buffer.h"

// Runs `work` in a child process, and returns its `length` numbers, or nothing if it ran out of time.
std::optional<Vector> within(double seconds, size_t length, const std::function<Vector()> &work);

#endif
