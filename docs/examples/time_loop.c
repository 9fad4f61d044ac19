/* A pulse that drifts past a probe, one step at a time. The loop leaves pulse.checkpoint; give that file as
 * the argument to go on from there.
 *
 *   cc time_loop.c $(pkg-config --cflags --libs subscale) -lm -o time_loop */
#include <math.h>
#include <stdio.h>
#include <subscale.h>

static int pulse(void *context, size_t count, const double *x, const double *y, const double *z, double t,
                 double *values) {
  (void)context, (void)z, (void)t;
  for (size_t i = 0; i < count; i++) values[i] = exp(-50 * (pow(x[i] - 0.5, 2) + pow(y[i] - 0.5, 2)));
  return 0;
}

static int describe(subscale_problem *problem) {
  return subscale_problem_set_list(problem, "box.x", 2, (const double[]){0, 2}) ||
         subscale_problem_set_list(problem, "elements", 2, (const double[]){32, 16}) ||
         subscale_problem_set_number(problem, "degree", 3) ||
         subscale_problem_set_number(problem, "velocity.x", 1) ||
         subscale_problem_set_number(problem, "boundary.inflow", 0) ||
         subscale_problem_set_function(problem, "initial", pulse, NULL, SUBSCALE_USES_SPACE) ||
         subscale_problem_set_number(problem, "time.end", 1) ||
         subscale_problem_set_number(problem, "time.step", 0.01);
}

/* Takes 50 of the 100 steps. */
static int advance(subscale_solver *solver, const char *checkpoint) {
  if (checkpoint ? subscale_solver_load(solver, checkpoint, NULL) : subscale_solver_start(solver)) return 1;
  for (int step = 0; step < 50; step++) {
    const double probe[3] = {1.5, 0.5, 0};
    double time, value;
    if (subscale_solver_step(solver) || subscale_solver_result(solver, "time", &time) ||
        subscale_solver_evaluate(solver, 1, probe, &value, NULL))
      return 1;
    printf("%.2f %.6f\n", time, value);
  }
  return subscale_solver_save(solver, "pulse.checkpoint", NULL);
}

int main(int argc, char **argv) {
  subscale_problem *problem = NULL;
  subscale_solver *solver = NULL;
  if (subscale_problem_create(&problem)) return 1;
  const int failed = describe(problem) || subscale_solver_create(problem, &solver) ||
                     advance(solver, argc > 1 ? argv[1] : NULL);
  if (failed)
    fprintf(stderr, "%s\n",
            solver ? subscale_solver_error(solver, NULL) : subscale_problem_error(problem, NULL));
  subscale_solver_destroy(solver);
  subscale_problem_destroy(problem);
  return failed;
}
