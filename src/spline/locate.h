/* The inverse of the map. */
#ifndef SUBSCALE_SPLINE_LOCATE_H
#define SUBSCALE_SPLINE_LOCATE_H

#include "spline/map.h"

/* Starting points for Newton's method, spread over the patch. */
typedef struct {
  size_t count;
  struct Seed {
    double parameter[3], x[3];
  } * seeds;
} Locator;

Status locator_create(Locator *locator, const Map *map, Arena *arena, Error *error);
/* False for a point outside the domain by more than 1e-7 of its size. */
bool locate(const Locator *locator, const Map *map, const double x[3], double parameter[3]);

#endif
