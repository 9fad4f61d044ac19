// One PETSc process on the assembled matrix.
#ifndef SUBSCALE_BENCH_PEER_H
#define SUBSCALE_BENCH_PEER_H

#include <petscksp.h>

#include <string>

#include "assembled.h"

void check_petsc(PetscErrorCode code);

template <typename Handle, PetscErrorCode Destroy(Handle *)> struct Owned {
  Handle handle = nullptr;

  Owned() = default;
  Owned(const Owned &) = delete;
  Owned &operator=(const Owned &) = delete;
  ~Owned() { Destroy(&handle); }
};

class PeerMatrix {
public:
  explicit PeerMatrix(Assembled entries);
  Mat get() const { return matrix_.handle; }
  double bytes() const { return entries_.bytes(); }
  // Returns the seconds that MatMult took.
  double multiply(const Vector &u, Vector &image) const;

private:
  Assembled entries_;
  Owned<Mat, MatDestroy> matrix_;
};

struct PeerOutcome {
  double seconds;
  int iterations;
  bool converged;
};

// Right-preconditioned GMRES(60), which judges the true residual. `preconditioner` is "ilu" or "boomeramg".
// It is set up in the first solve, and PETSC_OPTIONS reaches it under its name, as in -ilu_ksp_view.
class PeerSolver {
public:
  PeerSolver(const PeerMatrix &matrix, const std::string &preconditioner, double tolerance, bool guessed);
  PeerOutcome solve(const Vector &b, Vector &u);

private:
  Owned<KSP, KSPDestroy> gmres_;
};

#endif
