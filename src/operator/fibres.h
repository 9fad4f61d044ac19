/* The terms along whole lines of quadrature points, per unit of the parameter. */
#ifndef SUBSCALE_OPERATOR_FIBRES_H
#define SUBSCALE_OPERATOR_FIBRES_H

#include "method/terms.h"

enum { MAX_PICKS = 24 };

/* Quadrature points of one direction, by their place in its table. */
typedef struct {
  int count;
  size_t place[MAX_PICKS];
} Picks;

/* One from each of `count` equal stretches, at no regular spacing. */
Picks picks_spread(const Table *table, int count);
/* Does nothing if it is there already, or there is no room. */
void picks_add(Picks *picks, size_t place);

typedef struct {
  const Discretisation *space;
  Instant instant;
  unsigned directions; /* along which the terms change */
} Sampler;

/* All terms on a run, with the largest magnitude of each. */
Points sample_terms(const Sampler *sampler, const Run *run, Work *work, Values terms[TERM_COUNT],
                    double largest[TERM_COUNT]);

static inline size_t fibre_length(const Table *table) {
  return table->rule.count * table->stride;
}

/* The picks of the direction after the fibres' own run fastest, then those of the one after that. */
typedef struct {
  size_t count, length;
  double *of[TERM_COUNT];     /* [fibre][point][element], or NULL if not asked for */
  double largest[TERM_COUNT]; /* of every term, asked for or not */
} Fibres;

Status fibres_sample(Fibres *fibres, const Sampler *sampler, int direction, const Picks picks[3],
                     TermSet wanted, Arena *arena, Error *error);

#endif
