#include "precondition/lines.h"

#include "base/integers.h"

/* A bundle aims at this many doubles, so that two of them stay in the second-level cache. */
enum { BUNDLE = 16384, WIDEST = 256, ACROSS = 32 };

size_t box_map_scratch(int length) {
  return 2 * max_size(BUNDLE, (size_t)ACROSS * length) + 2 * (size_t)LANES * (length + 1);
}

double line_map_flops(LineMap map) {
  return (map.before ? 2.0 * map.before->width : 0) + (map.solve ? 4.0 * map.solve->width + 2 : 0) +
         (map.after ? 2.0 * map.after->width : 0);
}

typedef struct {
  LineMap map;
  int direction;
  Box in, out;
  bool accumulate;
  int lanes;     /* lines in a bundle */
  size_t pieces; /* bundles that a row of the box is cut into */
} Pass;

/* Returns whichever of the two bundles holds the result. */
static const double *transform(const LineKernels *kernels, LineMap map, int lanes, double *bundle,
                               double *spare) {
  if (map.before) {
    kernels->multiply(map.before, lanes, bundle, spare);
    double *swapped = bundle;
    bundle = spare, spare = swapped;
  }
  if (map.solve) kernels->solve(map.solve, lanes, bundle);
  if (!map.after) return bundle;
  kernels->multiply(map.after, lanes, bundle, spare);
  return spare;
}

static void map_bundle(void *context, size_t item, Work *work) {
  const Pass *pass = context;
  const LineKernels *kernels = ISA_SELECT(line_kernels, work->isa);
  const int d = pass->direction, in_length = pass->in.extent[d], out_length = pass->out.extent[d];
  const size_t room = (size_t)max_int(in_length, out_length) * pass->lanes;
  double *bundle = work_take(work, room), *spare = work_take(work, room);
  if (d == 0) {
    const size_t across = pass->in.extent[1], first = item * pass->lanes;
    const int count = (int)min_size(pass->lanes, across * pass->in.extent[2] - first),
              lanes = round_up(count, LANES);
    double *in[ACROSS], *out[ACROSS];
    for (size_t l = 0, j = first % across, k = first / across; l < (size_t)count; l++) {
      in[l] = pass->in.at + j * pass->in.step[1] + k * pass->in.step[2];
      out[l] = pass->out.at + j * pass->out.step[1] + k * pass->out.step[2];
      if (++j == across) j = 0, k++;
    }
    kernels->gather_across(in_length, count, in, lanes, bundle);
    kernels->scatter_across(out_length, count, transform(kernels, pass->map, lanes, bundle, spare), lanes,
                            pass->accumulate, out);
    return;
  }
  const size_t first = item % pass->pieces * pass->lanes, other = item / pass->pieces;
  const int count = min_int(pass->lanes, pass->in.extent[0] - (int)first), lanes = round_up(count, LANES);
  kernels->gather_along(in_length, count, pass->in.at + first + other * pass->in.step[3 - d],
                        pass->in.step[d], lanes, bundle);
  kernels->scatter_along(out_length, count, transform(kernels, pass->map, lanes, bundle, spare), lanes,
                         pass->accumulate, pass->out.at + first + other * pass->out.step[3 - d],
                         pass->out.step[d]);
}

static Status run_pass(Pass *pass, Team *team, Error *error) {
  const int d = pass->direction, *extent = pass->in.extent;
  if (d == 0) {
    pass->lanes = ACROSS;
    return team_each(team, ((size_t)extent[1] * extent[2] + ACROSS - 1) / ACROSS, map_bundle, pass, error);
  }
  const int widest = clamp_int(BUNDLE / max_int(extent[d], pass->out.extent[d]), ACROSS, WIDEST);
  pass->lanes = round_up(divide_up(extent[0], divide_up(extent[0], widest)), LANES);
  pass->pieces = divide_up(extent[0], pass->lanes);
  return team_each(team, pass->pieces * extent[3 - d], map_bundle, pass, error);
}

Status box_map_apply(const BoxMap *map, int dimension, Team *team, Error *error) {
  const bool shrinks =
      volume_of(map->out.extent) < volume_of(map->in.extent); /* x needs transposing: do it when small */
  Box from = map->in;
  for (int step = 0; step < dimension; step++) {
    const int d = shrinks ? dimension - 1 - step : step;
    const bool last = step == dimension - 1;
    Pass pass = {.map = map->maps[d],
                 .direction = d,
                 .in = from,
                 .out = last ? map->out : map->through,
                 .accumulate = last && map->accumulate};
    for (int other = 0; other < 3; other++)
      pass.out.extent[other] = other == d ? map->out.extent[d] : from.extent[other];
    TRY(run_pass(&pass, team, error));
    from = pass.out;
  }
  return SUBSCALE_OK;
}
