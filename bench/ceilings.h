// What one core can do, with the instruction set that the library selects.
#ifndef SUBSCALE_BENCH_CEILINGS_H
#define SUBSCALE_BENCH_CEILINGS_H

#include <algorithm>

// All per second.
struct Ceilings {
  double flops, read_bytes, triad_bytes;

  // The operator's traffic is nearly all reads, so the bound is the best rate of reading: three of the
  // triad's four streams are reads, and its writes travel beside them.
  double bytes() const { return std::max(read_bytes, 0.75 * triad_bytes); }
  double least_seconds(double work, double traffic) const {
    return std::max(work / flops, traffic / bytes());
  }
};

Ceilings measure_ceilings();

#endif
