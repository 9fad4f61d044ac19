#include "solver/gmres.h"

#include <float.h>
#include <math.h>

/* A new vector is orthogonalised again if this share of it is still in the span of the others. */
static const double LEFT_IN_SPAN = 1e-10;
/* Multiples of eps |A x| that count as the rounding floor: at once, and when restarts no longer help. Beyond
 * HIGHEST_FLOOR of the right-hand side, x has grown because the system is singular. */
static const double FLOOR = 2, STALLED_FLOOR = 1000, HIGHEST_FLOOR = 1e-4;
/* A whole cycle that leaves more of the residual than this has stalled. */
static const double STALL = 0.999;
/* A solve from zero aims at this share of the tolerance: it costs an iteration or two of many, and spares a
 * restart when the true residual lags the estimate. */
static const double MARGIN = 0.25;
/* A decaying solution passes these sizes. Below the first the system is scaled, by a power of 2; below the
 * second it has no digits left, and counts as zero. */
static const double SQUARES_UNDERFLOW = 1e-100, NEGLIGIBLE = 1e-290;

Status gmres_create(Gmres *gmres, const VectorSpace *vectors, int restart, Team *team, Arena *arena,
                    Error *error) {
  const size_t column = restart + 2;
  *gmres = (Gmres){.vectors = vectors, .team = team, .restart = restart};
  gmres->basis = vector_allocate(vectors, restart + 1, arena);
  gmres->spare = vector_allocate(vectors, 1, arena);
  ALLOCATE(arena, gmres->triangle, column * restart);
  double **const columns[] = {&gmres->cosines, &gmres->sines, &gmres->residual, &gmres->weights,
                              &gmres->dots};
  for (size_t i = 0; i < sizeof columns / sizeof *columns; i++) ALLOCATE(arena, *columns[i], column);
  return arena_status(arena, error);
}

static double *basis_vector(const Gmres *gmres, int index) {
  return gmres->basis + index * gmres->vectors->stride;
}
static double *column_of(const Gmres *gmres, int index) {
  return gmres->triangle + (size_t)index * (gmres->restart + 2);
}

/* Classical Gram-Schmidt, which reads the basis twice. The second reading also measures what was missed. */
static void orthonormalise(const Gmres *gmres, int count, double *column) {
  const VectorSpace *vectors = gmres->vectors;
  const double started = seconds_now();
  double *fresh = basis_vector(gmres, count), *dots = gmres->dots, missed = INFINITY;
  int readings = 1;
  vector_dots(vectors, gmres->basis, count, fresh, dots);
  for (int i = 0; i < count; i++) column[i] = 0;
  for (; readings == 1 || (readings < 4 && missed > LEFT_IN_SPAN * LEFT_IN_SPAN * dots[count]); readings++) {
    for (int i = 0; i < count; i++) column[i] += dots[i], gmres->weights[i] = -dots[i];
    vector_combine(vectors, gmres->basis, count, gmres->weights, 1, fresh, dots);
    missed = 0;
    for (int i = 0; i < count; i++) missed += dots[i] * dots[i];
  }
  column[count] = sqrt(dots[count]);
  if (column[count] > 0) vector_combine(vectors, NULL, 0, NULL, 1 / column[count], fresh, NULL);
  const double entries = (double)vectors->length * (count + 1);
  tally_call(&gmres->team->tally[PHASE_ORTHOGONALISATION], started, entries * (4 * readings - 2),
             entries * readings * sizeof(double));
}

/* Brings a new column to triangular form. Returns false if it adds no direction. */
static bool rotate(const Gmres *gmres, int j, double *column) {
  for (int i = 0; i < j; i++) {
    const double upper = gmres->cosines[i] * column[i] + gmres->sines[i] * column[i + 1];
    column[i + 1] = gmres->cosines[i] * column[i + 1] - gmres->sines[i] * column[i];
    column[i] = upper;
  }
  const double length = hypot(column[j], column[j + 1]);
  if (length == 0) return false;
  gmres->cosines[j] = column[j] / length, gmres->sines[j] = column[j + 1] / length;
  column[j] = length;
  gmres->residual[j + 1] = -gmres->sines[j] * gmres->residual[j];
  gmres->residual[j] *= gmres->cosines[j];
  return true;
}

typedef struct {
  const Gmres *gmres;
  LinearMaps maps;
  Goal goal;
  const double *b;
  double *x;
  double scale, norm; /* of b and of the true residual */
  Convergence *result;
} Solve;

static Status update_solution(const Solve *solve, int count, Error *error) {
  const Gmres *gmres = solve->gmres;
  for (int i = count - 1; i >= 0; i--) {
    double sum = gmres->residual[i];
    for (int j = i + 1; j < count; j++) sum -= column_of(gmres, j)[i] * gmres->weights[j];
    gmres->weights[i] = sum / column_of(gmres, i)[i];
  }
  vector_combine(gmres->vectors, gmres->basis, count, gmres->weights, 0, gmres->spare, NULL);
  TRY(solve->maps.precondition(solve->maps.context, gmres->spare, gmres->basis, error));
  vector_mix(gmres->vectors, 1, solve->x, 1, gmres->basis, solve->x);
  return SUBSCALE_OK;
}

/* Starts from the residual in the first basis vector. *reached tells whether the estimate met its target. */
static Status cycle(const Solve *solve, bool *reached, Error *error) {
  const Gmres *gmres = solve->gmres;
  const double target = fmax((solve->goal.guessed ? 1 : MARGIN) * solve->goal.tolerance * solve->scale,
                             16 * DBL_EPSILON * solve->norm);
  vector_combine(gmres->vectors, NULL, 0, NULL, 1 / solve->norm, gmres->basis, NULL);
  gmres->residual[0] = solve->norm;
  int count = 0;
  for (*reached = false;
       !*reached && count < gmres->restart && solve->result->iterations < solve->goal.limit;) {
    TRY(solve->maps.precondition(solve->maps.context, basis_vector(gmres, count), gmres->spare, error));
    TRY(solve->maps.apply(solve->maps.context, gmres->spare, basis_vector(gmres, count + 1), error));
    solve->result->iterations++;
    orthonormalise(gmres, count + 1, column_of(gmres, count));
    if (!rotate(gmres, count, column_of(gmres, count))) break;
    const double estimate = fabs(gmres->residual[++count]);
    if (!isfinite(estimate)) break;
    *reached = estimate <= target;
    if (solve->goal.reported)
      TRY(team_report(gmres->team, "solve", solve->result->iterations, estimate / solve->scale, error));
  }
  return update_solution(solve, count, error);
}

static Status measure_residual(Solve *solve, Error *error) {
  const Gmres *gmres = solve->gmres;
  TRY(solve->maps.apply(solve->maps.context, solve->x, gmres->basis, error));
  vector_mix(gmres->vectors, 1, solve->b, -1, gmres->basis, gmres->basis);
  solve->norm = vector_norm(gmres->vectors, gmres->basis);
  return SUBSCALE_OK;
}

/* Rounding in x moves the residual by eps |A x|, with the signs of x scrambled so that nothing cancels. */
static Status test_floor(const Solve *solve, bool slow, Error *error) {
  const Gmres *gmres = solve->gmres;
  if (solve->norm > HIGHEST_FLOOR * solve->scale) return SUBSCALE_OK;
  vector_scramble(gmres->vectors, solve->x, gmres->spare);
  TRY(solve->maps.apply(solve->maps.context, gmres->spare, basis_vector(gmres, 1), error));
  const double rounding = DBL_EPSILON * (vector_norm(gmres->vectors, basis_vector(gmres, 1)) + solve->scale);
  solve->result->at_floor = solve->norm <= (slow ? STALLED_FLOOR : FLOOR) * rounding;
  return SUBSCALE_OK;
}

static Status iterate(Solve *solve, Error *error) {
  Convergence *result = solve->result;
  for (;;) {
    result->residual = solve->norm / solve->scale;
    if (!isfinite(result->residual))
      return FAIL(error, SUBSCALE_ERROR_NOT_FINITE, "the values are no longer finite");
    if (result->residual <= solve->goal.tolerance || result->at_floor) return SUBSCALE_OK;
    if (result->stalled || result->iterations >= solve->goal.limit)
      return FAIL(error, SUBSCALE_ERROR_CONVERGENCE,
                  "no convergence: the residual %s %.3g after %d iterations, against a tolerance of %g",
                  result->stalled ? "stalled at" : "is", result->residual, result->iterations,
                  solve->goal.tolerance);
    const double before = solve->norm;
    bool reached = false;
    TRY(cycle(solve, &reached, error));
    TRY(measure_residual(solve, error));
    const bool slow = solve->norm > before / 2,
               short_of_goal = solve->norm > solve->goal.tolerance * solve->scale;
    if (short_of_goal && (reached || slow)) TRY(test_floor(solve, slow && reached, error));
    result->stalled = solve->norm > STALL * before && result->iterations < solve->goal.limit;
  }
}

static Status solve_in_range(Solve *solve, Error *error) {
  const VectorSpace *vectors = solve->gmres->vectors;
  if (solve->goal.guessed && solve->scale != 0) TRY(measure_residual(solve, error));
  if (!(solve->norm < solve->scale)) { /* zero is the better guess */
    vector_zero(vectors, solve->x);
    vector_copy(vectors, solve->b, solve->gmres->basis);
    solve->norm = solve->scale;
  }
  return solve->scale == 0 ? SUBSCALE_OK : iterate(solve, error);
}

Status gmres_solve(const Gmres *gmres, LinearMaps maps, double *b, double *x, Goal goal, Convergence *result,
                   Error *error) {
  const VectorSpace *vectors = gmres->vectors;
  *result = (Convergence){0};
  Solve solve = {gmres, maps, goal, b, x, vector_norm(vectors, b), INFINITY, result};
  if (!(solve.scale < SQUARES_UNDERFLOW)) return solve_in_range(&solve, error);

  const double largest = vector_largest(vectors, b),
               factor = largest < NEGLIGIBLE ? 1 : ldexp(1, -ilogb(largest));
  vector_combine(vectors, NULL, 0, NULL, factor, b, NULL);
  vector_combine(vectors, NULL, 0, NULL, factor, x, NULL);
  solve.scale = vector_norm(vectors, b);
  const Status status = solve_in_range(&solve, error);
  vector_combine(vectors, NULL, 0, NULL, 1 / factor, b, NULL);
  vector_combine(vectors, NULL, 0, NULL, 1 / factor, x, NULL);
  return status;
}
