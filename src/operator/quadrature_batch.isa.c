#include "operator/quadrature_batch.h"
#include "base/simd.h"

/* Constants in the specialised instances. */
typedef struct {
  int dimension, degree, points, modes;
} Sizes;

KERNEL int points_in(Sizes n, int direction) {
  return direction < n.dimension ? n.points : 1;
}
KERNEL int modes_in(Sizes n, int direction) {
  return direction < n.dimension ? n.modes : 1;
}
KERNEL int line_count(Sizes n) {
  return points_in(n, 1) * points_in(n, 2);
}

/* A subscale mode at a point of one direction. */
KERNEL double mode(const Batch *batch, Sizes n, int direction, Derivative kind, int a, int q) {
  return direction < n.dimension ? batch->fine->table[kind][a][q] : kind == VALUE;
}

/* A line of points, in the lanes from `lane` on. */
typedef struct {
  const Batch *batch;
  int index, lane;
} Line;

KERNEL Vec term(Line line, int which, int q) {
  const Batch *batch = line.batch;
  return batch->scales[line.index][which] *
         load(batch->terms[which] + line.index * batch->line_step[which] + q * LANES + line.lane);
}

KERNEL const double *fetch_ahead(const double *ahead, int count) {
  for (; count > 0; count--, ahead += LANES) prefetch(ahead);
  return ahead;
}

KERNEL double *kept_at(Line line, Sizes n, int q) {
  return line.batch->kept + (size_t)(line.index * n.points + q) * (1 + n.dimension) * LANES + line.lane;
}

/* ---- First pass ---- */

/* u and its gradient, from the splines' own, where they are divided by W. */
KERNEL void divide_by_weight(Line line, Sizes n, int q, Vec *u, Vec gradient[3]) {
  const Vec inverse = term(line, TERM_INVERSE_WEIGHT, q);
  UNROLL
  for (int k = 0; k < n.dimension; k++)
    gradient[k] = inverse * (gradient[k] - *u * term(line, TERM_WEIGHT_SLOPE + k, q));
  *u *= inverse;
}

KERNEL void diffusive_flux(Line line, Sizes n, int q, const Vec gradient[3], Vec flux[3]) {
  UNROLL
  for (int k = 0; k < n.dimension; k++) flux[k] = term(line, diffusion_term(k, k), q) * gradient[k];
  if (!line.batch->has_cross_diffusion) return;
  UNROLL
  for (int k = 1; k < n.dimension; k++) {
    UNROLL
    for (int l = 0; l < k; l++) {
      const Vec cross = term(line, diffusion_term(k, l), q);
      flux[k] += cross * gradient[l];
      flux[l] += cross * gradient[k];
    }
  }
}

/* mass u + a.grad(u) + c u: the residual without its diffusion. */
KERNEL Vec transport(Line line, Sizes n, int q, Vec u, const Vec gradient[3]) {
  const Batch *batch = line.batch;
  Vec residual = term(line, TERM_FLOW, q) * gradient[0];
  UNROLL
  for (int k = 1; k < n.dimension; k++) residual += term(line, TERM_FLOW + k, q) * gradient[k];
  if (batch->has_reaction)
    residual +=
        (term(line, TERM_REACTION, q) + batch->residual_divergence * term(line, TERM_DIVERGENCE, q)) * u;
  if (batch->has_mass)
    residual = batch->form.stiffness * residual + batch->form.mass * term(line, TERM_MASS, q) * u;
  return residual;
}

KERNEL const double *line_to_moments(Line line, Sizes n, const double *ahead) {
  const Batch *batch = line.batch;
  Vec row[3][MAX_MODES] = {0}, moment[3][MAX_MODES] = {0};
  UNROLL
  for (int k = 0; k < n.dimension; k++) {
    const double *from = batch->rows_in + (size_t)(k * line_count(n) + line.index) * batch->pitch + line.lane;
    UNROLL
    for (int i = 0; i <= n.degree; i++) row[k][i] = load(from + i * batch->shift);
  }
  const double *spline = batch->splines + line.lane;
  for (int q = 0; q < n.points; q++) {
    ahead = fetch_ahead(ahead, batch->fetches);
    Vec u = splat(0), gradient[3] = {0}, flux[3];
    UNROLL
    for (int i = 0; i <= n.degree; i++, spline += 2 * LANES) {
      const Vec value = load(spline);
      u += value * row[0][i];
      gradient[0] += load(spline + LANES) * row[0][i];
      UNROLL
      for (int k = 1; k < n.dimension; k++) gradient[k] += value * row[k][i];
    }
    if (batch->has_weight) divide_by_weight(line, n, q, &u, gradient);
    diffusive_flux(line, n, q, gradient, flux);
    const Vec residual = transport(line, n, q, u, gradient);

    double *kept = kept_at(line, n, q);
    store(kept, u);
    UNROLL
    for (int k = 0; k < n.dimension; k++) store(kept + (1 + k) * LANES, flux[k]);
    UNROLL
    for (int a = 0; a < n.modes; a++) {
      const double value = mode(batch, n, 0, VALUE, a, q);
      moment[0][a] += value * residual - mode(batch, n, 0, FLUX_SLOPE, a, q) * flux[0];
      UNROLL
      for (int k = 1; k < n.dimension; k++) moment[k][a] += value * flux[k];
    }
  }
  double *partial = batch->partial + (size_t)line.index * n.modes * n.dimension * LANES + line.lane;
  UNROLL
  for (int a = 0; a < n.modes; a++) {
    UNROLL
    for (int k = 0; k < n.dimension; k++) store(partial + (a * n.dimension + k) * LANES, moment[k][a]);
  }
  return ahead;
}

/* Contracts the lines' moments in z and then y; the flux in each meets that direction's FLUX_SLOPE. */
KERNEL void finish_moments(const Batch *batch, Sizes n, int lane) {
  for (int a = 0; a < n.modes; a++)
    for (int c = 0; c < modes_in(n, 2); c++) {
      Vec moment[MAX_MODES] = {0};
      const double *partial = batch->partial + a * n.dimension * LANES + lane;
      for (int j = 0; j < points_in(n, 1); j++) {
        Vec residual = splat(0), y_flux = splat(0), z_flux = splat(0);
        UNROLL
        for (int k = 0; k < points_in(n, 2); k++, partial += n.modes * n.dimension * LANES) {
          residual += mode(batch, n, 2, VALUE, c, k) * load(partial);
          if (n.dimension > 1) y_flux += mode(batch, n, 2, VALUE, c, k) * load(partial + LANES);
          if (n.dimension > 2) z_flux += mode(batch, n, 2, FLUX_SLOPE, c, k) * load(partial + 2 * LANES);
        }
        UNROLL
        for (int b = 0; b < modes_in(n, 1); b++)
          moment[b] += mode(batch, n, 1, VALUE, b, j) * (residual - z_flux) -
                       mode(batch, n, 1, FLUX_SLOPE, b, j) * y_flux;
      }
      UNROLL
      for (int b = 0; b < modes_in(n, 1); b++)
        store(batch->modal + ((c * n.modes + b) * n.modes + a) * LANES + lane, moment[b]);
    }
}

KERNEL void to_moments(Batch *shared, Sizes n) {
  const Batch *batch = shared;
  const double *ahead = batch->ahead;
  for (int line = 0; line < line_count(n); line++)
    for (int lane = 0; lane < LANES; lane += WIDTH)
      ahead = line_to_moments((Line){batch, line, lane}, n, ahead);
  for (int lane = 0; lane < LANES; lane += WIDTH) finish_moments(batch, n, lane);
  shared->ahead = ahead;
}

/* ---- Second pass ---- */

/* u' as a polynomial in x on each line: partial[line][mode]. */
KERNEL void spread_subscales(const Batch *batch, Sizes n, int lane) {
  for (int a = 0; a < n.modes; a++)
    for (int j = 0; j < points_in(n, 1); j++) {
      Vec in_z[MAX_MODES] = {0};
      UNROLL
      for (int c = 0; c < modes_in(n, 2); c++) {
        UNROLL
        for (int b = 0; b < modes_in(n, 1); b++)
          in_z[c] += mode(batch, n, 1, VALUE, b, j) *
                     load(batch->modal + ((c * n.modes + b) * n.modes + a) * LANES + lane);
      }
      UNROLL
      for (int k = 0; k < points_in(n, 2); k++) {
        Vec sum = splat(0);
        UNROLL
        for (int c = 0; c < modes_in(n, 2); c++) sum += mode(batch, n, 2, VALUE, c, k) * in_z[c];
        store(batch->partial + (size_t)((j * points_in(n, 2) + k) * n.modes + a) * LANES + lane, sum);
      }
    }
}

/* Neighbouring lanes share splines: adds sums[i] to the row i places further on. Horner's rule in a shift by
 * one lane keeps every access aligned, where overlapping stores would stall. */
KERNEL void add_shifted(Sizes n, const Vec *sums, double *row) {
  const int vectors = 1 + (n.degree + WIDTH - 1) / WIDTH;
  Vec total[1 + MAX_MODES / 2] = {sums[n.degree]};
  UNROLL
  for (int i = n.degree - 1; i >= 0; i--) {
    UNROLL
    for (int v = vectors - 1; v > 0; v--) total[v] = shift_in(total[v - 1], total[v]);
    total[0] = shift_in(splat(0), total[0]) + sums[i];
  }
  UNROLL
  for (int v = 0; v < vectors; v++) store(row + v * WIDTH, load(row + v * WIDTH) + total[v]);
}

/* What meets the test function's value, and its gradient, at a point. */
KERNEL Vec coarse_integrand(Line line, Sizes n, int q, Vec fine, Vec flux[3]) {
  const Batch *batch = line.batch;
  const double *kept = kept_at(line, n, q);
  const Vec u = load(kept);
  const Vec carried =
      batch->has_mass ? batch->form.stiffness * u + batch->form.cross_stiffness * fine : u + fine;
  UNROLL
  for (int k = 0; k < n.dimension; k++)
    flux[k] = load(kept + (1 + k) * LANES) - term(line, TERM_FLOW + k, q) * carried;
  Vec source = splat(0);
  if (batch->has_mass)
    source = term(line, TERM_MASS, q) * (batch->form.mass * u + batch->form.cross_mass * fine);
  if (batch->has_reaction)
    source += (term(line, TERM_REACTION, q) + batch->sink_divergence * term(line, TERM_DIVERGENCE, q)) * u;
  if (!batch->has_weight) return source;
  const Vec inverse = term(line, TERM_INVERSE_WEIGHT, q);
  UNROLL
  for (int k = 0; k < n.dimension; k++) {
    source -= term(line, TERM_WEIGHT_SLOPE + k, q) * flux[k];
    flux[k] *= inverse;
  }
  return inverse * source;
}

KERNEL const double *line_to_rows(Line line, Sizes n, const double *ahead) {
  const Batch *batch = line.batch;
  const bool has_source = batch->has_mass || batch->has_reaction || batch->has_weight;
  const double *subscale = batch->partial + (size_t)line.index * n.modes * LANES + line.lane;
  Vec sums[3][MAX_MODES] = {0};
  for (int q = 0; q < n.points; q++) {
    ahead = fetch_ahead(ahead, batch->fetches);
    const double *spline = batch->splines + (size_t)q * (n.degree + 1) * 2 * LANES + line.lane;
    Vec fine = splat(0), flux[3];
    UNROLL
    for (int a = 0; a < n.modes; a++) fine += mode(batch, n, 0, VALUE, a, q) * load(subscale + a * LANES);
    const Vec source = coarse_integrand(line, n, q, fine, flux);
    UNROLL
    for (int i = 0; i <= n.degree; i++) {
      sums[0][i] += load(spline + (2 * i + 1) * LANES) * flux[0];
      UNROLL
      for (int k = 1; k < n.dimension; k++) sums[k][i] += load(spline + 2 * i * LANES) * flux[k];
    }
    if (!has_source) continue;
    UNROLL
    for (int i = 0; i <= n.degree; i++) sums[0][i] += load(spline + 2 * i * LANES) * source;
  }
  UNROLL
  for (int k = 0; k < n.dimension; k++) {
    double *row = batch->rows_out + (size_t)(k * line_count(n) + line.index) * batch->pitch + line.lane;
    if (batch->shift == 1) {
      add_shifted(n, sums[k], row);
      continue;
    }
    UNROLL
    for (int i = 0; i <= n.degree; i++) store(row + i * batch->shift, sums[k][i]);
  }
  return ahead;
}

KERNEL void to_rows(Batch *shared, Sizes n) {
  const Batch *batch = shared;
  const double *ahead = batch->ahead;
  for (int lane = 0; lane < LANES; lane += WIDTH) spread_subscales(batch, n, lane);
  for (int line = 0; line < line_count(n); line++)
    for (int lane = 0; lane < LANES; lane += WIDTH) ahead = line_to_rows((Line){batch, line, lane}, n, ahead);
  shared->ahead = ahead;
}

/* ---- Instances ---- */

#define INSTANCE(name, ...)                                                                                  \
  static void to_moments_##name(Batch *batch) {                                                              \
    to_moments(batch, (Sizes){__VA_ARGS__});                                                                 \
  }                                                                                                          \
  static void to_rows_##name(Batch *batch) {                                                                 \
    to_rows(batch, (Sizes){__VA_ARGS__});                                                                    \
  }
#define PASSES(name)                                                                                         \
  { to_moments_##name, to_rows_##name }

/* For each degree: linear subscales, the default for smooth splines, and any others. */
#define DEGREE(p)                                                                                            \
  INSTANCE(2d_linear_##p, 2, p, (p) + 1, 2)                                                                  \
  INSTANCE(3d_linear_##p, 3, p, (p) + 1, 2)                                                                  \
  INSTANCE(2d_##p, 2, p, (p) + 1, batch->modes)                                                              \
  INSTANCE(3d_##p, 3, p, (p) + 1, batch->modes)
#define TABLE_ROW(p)                                                                                         \
  {                                                                                                          \
    {PASSES(2d_##p), PASSES(2d_linear_##p)}, {                                                               \
      PASSES(3d_##p), PASSES(3d_linear_##p)                                                                  \
    }                                                                                                        \
  }

// clang-format off
DEGREE(1) DEGREE(2) DEGREE(3) DEGREE(4) DEGREE(5) DEGREE(6) DEGREE(7) DEGREE(8)
INSTANCE(1d_any, 1, batch->degree, batch->points, batch->modes)
INSTANCE(2d_any, 2, batch->degree, batch->points, batch->modes)
INSTANCE(3d_any, 3, batch->degree, batch->points, batch->modes)

static const BatchPasses specialised[][2][2] = {TABLE_ROW(1), TABLE_ROW(2), TABLE_ROW(3), TABLE_ROW(4),
                                                TABLE_ROW(5), TABLE_ROW(6), TABLE_ROW(7), TABLE_ROW(8)};
static const BatchPasses general[] = {PASSES(1d_any), PASSES(2d_any), PASSES(3d_any)};
// clang-format on

static BatchPasses select_passes(int dimension, int degree, int points, int modes) {
  const int degrees = sizeof specialised / sizeof *specialised;
  if (dimension == 1 || degree > degrees || points != degree + 1) return general[dimension - 1];
  return specialised[degree - 1][dimension - 2][modes == 2];
}

const QuadratureKernels ISA_NAME(quadrature_kernels) = {select_passes};
