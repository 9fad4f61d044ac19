/* One application of an operator, as both kernels see it. */
#ifndef SUBSCALE_OPERATOR_ACTION_H
#define SUBSCALE_OPERATOR_ACTION_H

#include "operator/blocks.h"

/* With moments = (mass M_fc + stiffness K_fc) x:
 *
 *   condensed:  u' = LU^-1 (given - moments), and `kept` receives u'
 *   coupled:    u' = given,                   and `kept` receives the moments
 *
 *   y += (mass M + stiffness K) x + (cross_mass M_cf + cross_stiffness C) u' */
typedef struct {
  const Discretisation *space;
  const Blocks *factors; /* NULL for coupled */
  const double *x, *given;
  double *y, *kept; /* either may be NULL, as may `given` */
} Action;

/* Where a tile's subscales and factors are. */
typedef struct {
  const Action *action;
  BatchLu first_lu; /* of all the tiles; entries is NULL for none */
  TileBatches vectors, factors;
} FineTile;

/* Also starts to fetch the tile's first factors; each batch then fetches for a later one. */
static inline FineTile fine_tile(const Action *action, const Tile *tile) {
  FineTile fine = {.action = action, .vectors = tiling_batches_of(&action->space->tiling, tile)};
  if (!action->factors || !action->factors->first.entries) return fine;
  fine.first_lu = action->factors->first;
  fine.factors = tiling_batches_of(&action->factors->distinct, tile);
  const double *entries = batch_lu_at(fine.first_lu, fine.factors.first).entries;
  for (int i = 0; i < FETCH_DISTANCE; i += LANES) __builtin_prefetch(entries + i, 0, 2);
  return fine;
}

/* For row (j, k) of the tile. The kernel adds its own layout. */
static inline FineRow fine_row(const FineTile *tile, int j, int k, int batches) {
  const Action *action = tile->action;
  const size_t place = batch_of_row(&tile->vectors, j, k) * action->space->fine.size * LANES;
  return (FineRow){.size = action->space->fine.size,
                   .batches = batches,
                   .lu = tile->first_lu.entries
                             ? batch_lu_at(tile->first_lu, batch_of_row(&tile->factors, j, k))
                             : tile->first_lu,
                   .shared = action->factors && !(action->factors->directions & 1),
                   .fetches = tile->factors.step[0] || tile->factors.step[1],
                   .given = action->given ? action->given + place : NULL,
                   .kept = action->kept ? action->kept + place : NULL};
}

/* The work of one application: what the algorithm needs, and what a kernel spends on it with its padding. */
typedef struct {
  double flops, bytes, executed_flops;
} Cost;

#endif
