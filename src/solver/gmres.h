/* Restarted GMRES with right preconditioning, judged on the true residual. */
#ifndef SUBSCALE_SOLVER_GMRES_H
#define SUBSCALE_SOLVER_GMRES_H

#include "base/vector.h"

typedef struct {
  void *context;
  Status (*apply)(void *context, const double *x, double *y, Error *error);
  Status (*precondition)(void *context, const double *r, double *z, Error *error);
} LinearMaps;

/* The storage; a solve allocates nothing. */
typedef struct {
  const VectorSpace *vectors;
  Team *team;
  int restart;
  double *basis, *spare;
  double *triangle; /* the Hessenberg matrix after its rotations, by columns of restart + 2 */
  double *cosines, *sines, *residual, *weights, *dots;
} Gmres;

/* The vectors must allow restart + 2 sums. */
Status gmres_create(Gmres *gmres, const VectorSpace *vectors, int restart, Team *team, Arena *arena,
                    Error *error);

typedef struct {
  double tolerance;
  int limit;
  bool guessed;  /* x holds a first guess; otherwise it is overwritten */
  bool reported; /* the monitor hears of each iteration */
} Goal;

typedef struct {
  int iterations;
  double residual; /* over the right-hand side */
  bool at_floor;   /* short of the tolerance, but as small as rounding allows */
  bool stalled;
} Convergence;

/* Fails with SUBSCALE_ERROR_CONVERGENCE or SUBSCALE_ERROR_NOT_FINITE, and fills `result` even then. b is
 * the same afterwards. */
Status gmres_solve(const Gmres *gmres, LinearMaps maps, double *b, double *x, Goal goal, Convergence *result,
                   Error *error);

#endif
