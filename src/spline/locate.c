#include "spline/locate.h"

#include <math.h>
#include <string.h>

#include "base/integers.h"

enum { STARTS = 12, NEWTON_STEPS = 100, HALVINGS = 12 };

/* Geometry files, and probes typed on a curved side, have about seven digits. */
static const double OUTSIDE = 1e-7, EXACT = 1e-15;

Status locator_create(Locator *locator, const Map *map, Arena *arena, Error *error) {
  int count[3] = {1, 1, 1};
  for (int d = 0; map->bends && d < map->dimension; d++)
    count[d] = clamp_int(3 * map->patch.count[d], 8, map->dimension == 3 ? 32 : 192);
  locator->count = volume_of(count);
  ALLOCATE(arena, locator->seeds, locator->count);
  TRY(arena_status(arena, error));
  for (size_t i = 0; i < locator->count; i++) {
    struct Seed *seed = &locator->seeds[i];
    size_t rest = i;
    for (int d = 0; d < 3; d++)
      seed->parameter[d] = ((double)(rest % count[d]) + 0.5) / count[d], rest /= count[d];
    memcpy(seed->x, map_at(map, seed->parameter).x, sizeof seed->x);
  }
  return SUBSCALE_OK;
}

static double distance(const double a[3], const double b[3]) {
  const double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2];
  return sqrt(x * x + y * y + z * z);
}

/* One Gauss-Seidel sweep on |x - map|^2, which needs no inverse: for singular points and along sides. */
static void descent_step(const MapPoint *point, const double parameter[3], double miss[3], double step[3]) {
  for (int d = 0; d < 3; d++) {
    double along = 0, square = 0;
    for (int c = 0; c < 3; c++)
      along += point->jacobian[c][d] * miss[c], square += pow(point->jacobian[c][d], 2);
    step[d] = square > 0 ? fmin(fmax(along / square, -parameter[d]), 1 - parameter[d]) : 0;
    for (int c = 0; c < 3; c++) miss[c] -= step[d] * point->jacobian[c][d];
  }
}

/* Moves along the step, kept inside the patch and halved until the point comes closer to x. */
static bool advance(const Map *map, const double x[3], const double step[3], double parameter[3],
                    MapPoint *point) {
  for (int halving = 0; halving < HALVINGS; halving++) {
    double tried[3];
    for (int d = 0; d < 3; d++) tried[d] = fmin(fmax(parameter[d] + ldexp(step[d], -halving), 0), 1);
    const MapPoint there = map_at(map, tried);
    if (distance(there.x, x) < 0.999 * distance(point->x, x)) {
      memcpy(parameter, tried, sizeof tried);
      *point = there;
      return true;
    }
  }
  return false;
}

/* Returns the distance that is left. */
static double approach(const Map *map, const double x[3], double parameter[3]) {
  MapPoint point = map_at(map, parameter);
  for (int i = 0; i < NEWTON_STEPS && distance(point.x, x) > EXACT * map->extent; i++) {
    double cofactor[3][3], miss[3], step[3];
    const double determinant = map_cofactors(&point, cofactor);
    for (int c = 0; c < 3; c++) miss[c] = x[c] - point.x[c];
    for (int d = 0; d < 3; d++)
      step[d] =
          (cofactor[d][0] * miss[0] + cofactor[d][1] * miss[1] + cofactor[d][2] * miss[2]) / determinant;
    if (determinant != 0 && advance(map, x, step, parameter, &point)) continue;
    descent_step(&point, parameter, miss, step);
    if (!advance(map, x, step, parameter, &point)) break;
  }
  return distance(point.x, x);
}

static const struct Seed *nearest_beyond(const Locator *locator, const double x[3], double beyond) {
  const struct Seed *nearest = NULL;
  double least = INFINITY;
  for (const struct Seed *seed = locator->seeds; seed < locator->seeds + locator->count; seed++) {
    const double away = distance(seed->x, x);
    if (away > beyond && away < least) nearest = seed, least = away;
  }
  return nearest;
}

bool locate(const Locator *locator, const Map *map, const double x[3], double parameter[3]) {
  double best = INFINITY, tried_up_to = -1;
  for (int start = 0; start < STARTS && best > 1e3 * EXACT * map->extent; start++) {
    const struct Seed *seed = nearest_beyond(locator, x, tried_up_to);
    if (!seed) break;
    tried_up_to = distance(seed->x, x);
    double found[3] = {seed->parameter[0], seed->parameter[1], seed->parameter[2]};
    const double left = approach(map, x, found);
    if (left < best) best = left, memcpy(parameter, found, sizeof found);
  }
  return best <= OUTSIDE * map->extent;
}
