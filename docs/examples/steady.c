/* A steady problem with coefficients written in C. The exact solution is sin(pi x) sin(pi y).
 *
 *   cc steady.c $(pkg-config --cflags --libs subscale) -lm -o steady */
#include <math.h>
#include <stdio.h>
#include <subscale.h>

static const double pi = 3.14159265358979323846;

static int exact(void *context, size_t count, const double *x, const double *y, const double *z, double t,
                 double *values) {
  (void)context, (void)z, (void)t;
  for (size_t i = 0; i < count; i++) values[i] = sin(pi * x[i]) * sin(pi * y[i]);
  return 0;
}

/* du/dx - kappa (d2u/dx2 + d2u/dy2) */
static int source(void *context, size_t count, const double *x, const double *y, const double *z, double t,
                  double *values) {
  (void)z, (void)t;
  const double kappa = *(const double *)context;
  for (size_t i = 0; i < count; i++)
    values[i] = pi * (cos(pi * x[i]) + 2 * pi * kappa * sin(pi * x[i])) * sin(pi * y[i]);
  return 0;
}

/* Every call returns 0 on success, so || stops at the first failure. */
static int describe(subscale_problem *problem, double *kappa) {
  return subscale_problem_set_number(problem, "elements", 16) ||
         subscale_problem_set_number(problem, "degree", 3) ||
         subscale_problem_set_number(problem, "velocity.x", 1) ||
         subscale_problem_set_number(problem, "diffusivity", *kappa) ||
         subscale_problem_set_number(problem, "boundary.value", 0) ||
         subscale_problem_set_function(problem, "source", source, kappa, SUBSCALE_USES_SPACE) ||
         subscale_problem_set_function(problem, "exact", exact, NULL, SUBSCALE_USES_SPACE);
}

static int solve(subscale_solver *solver) {
  const double centre[3] = {0.5, 0.5, 0};
  double error, value;
  if (subscale_solver_solve(solver) || subscale_solver_result(solver, "error_l2", &error) ||
      subscale_solver_evaluate(solver, 1, centre, &value, NULL))
    return 1;
  printf("error_l2 = %g\ncentre = %.6f\n", error, value);
  return 0;
}

int main(void) {
  double kappa = 1e-3;
  subscale_problem *problem = NULL;
  subscale_solver *solver = NULL;
  if (subscale_problem_create(&problem)) return 1;
  const int failed = describe(problem, &kappa) || subscale_solver_create(problem, &solver) || solve(solver);
  if (failed) {
    const char *key;
    const char *message =
        solver ? subscale_solver_error(solver, &key) : subscale_problem_error(problem, &key);
    fprintf(stderr, "%s %s\n", key, message);
  }
  subscale_solver_destroy(solver);
  subscale_problem_destroy(problem);
  return failed;
}
