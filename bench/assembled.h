// The matrix of a solver's condensed system, in compressed rows.
#ifndef SUBSCALE_BENCH_ASSEMBLED_H
#define SUBSCALE_BENCH_ASSEMBLED_H

#include "library.h"

struct Assembled {
  Buffer<int> row_starts, columns;
  Vector values;

  int rows() const { return static_cast<int>(row_starts.size()) - 1; }
  double bytes() const { return static_cast<double>(values.size()) * (sizeof(double) + sizeof(int)); }
};

// Smooth splines of degree p couple only within p places in each direction. So unknowns 2p + 1 apart share
// no row, and (2p + 1)^d applications give every entry.
Assembled assemble(Solver &solver);

#endif
