/* Any bytes give either a patch that obeys the rules of Patch, or a refusal that names the file. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "io/geometry.h"

static bool is_sound(const Patch *patch) {
  for (int d = 0; d < 3; d++) {
    const double *knots = patch->knots[d];
    if (knots[patch->degree[d]] != 0 || knots[patch->count[d]] != 1) return false;
    for (int i = 0; i < patch->count[d] + patch->degree[d]; i++)
      if (!(knots[i] <= knots[i + 1])) return false;
  }
  for (size_t i = 0; i < 4 * patch_point_count(patch); i++)
    if (!isfinite(patch->points[i]) || (i % 4 == 3 && patch->points[i] <= 0)) return false;
  return true;
}

static bool is_explained(const Error *error) {
  return error->status == SUBSCALE_ERROR_INPUT && strncmp(error->key, "geometry", 8) == 0 &&
         strncmp(error->message, "input", 5) == 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  for (int patch_number = 0; patch_number <= 2; patch_number += 2) {
    Arena arena = {0};
    Error error = {0};
    Patch patch;
    const Status status = geometry_read_memory(bytes, size, "input", patch_number, &patch, &arena, &error);
    if (status == SUBSCALE_OK ? !is_sound(&patch) : !is_explained(&error)) abort();
    arena_free(&arena);
  }
  return 0;
}
