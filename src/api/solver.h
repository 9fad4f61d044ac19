/* What stands behind the public handles. */
#ifndef SUBSCALE_API_SOLVER_H
#define SUBSCALE_API_SOLVER_H

#include "analysis/analyse.h"
#include "solver/simulation.h"
#include "spline/locate.h"

struct subscale_problem {
  Arena arena, patch_arena;
  Settings settings;
  bool has_patch;
  Patch patch;
  subscale_monitor monitor;
  void *monitor_context;
  Error error;
};

/* Measures of the current solution, each taken when first asked for. */
typedef enum {
  INTEGRALS = 1,
  EXTREMES = 2,
  ERRORS = 4,
  SUPG_ERROR = 8,
  PEAK_MEMORY = 16,
  NEEDED_MEMORY = 32
} Measure;

typedef struct {
  unsigned known;
  Integrals integrals;
  Range extremes;
  double error_l2, error_h1, error_supg;
  double peak_memory, needed_memory;
} Measures;

struct subscale_solver {
  Arena arena;
  Simulation simulation;
  Locator locator;
  Measures measures;
  bool analysed;
  Stability stability;
  double setup_seconds, solve_seconds;
  Error error;
};

static inline int planned_steps(const Problem *problem) {
  return problem->timed ? (int)(problem->end / problem->step + 0.5) : 0;
}

/* Times a public call. What is not set-up counts as solving if `solving`, and as set-up otherwise. */
typedef struct {
  double started, setup_before;
} CallTimer;
CallTimer call_begin(const subscale_solver *solver);
Status call_end(subscale_solver *solver, CallTimer timer, bool solving, Status status);
/* Equips the simulation, which counts as set-up, and then does the work, which counts as solving. */
Status solver_run(subscale_solver *solver, Status (*work)(Simulation *, Error *));
Status solver_require_time(subscale_solver *solver);

#endif
