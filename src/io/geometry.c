#include "io/geometry.h"

#include <math.h>
#include <stdio.h>

#include "io/geometry_file.h"

static bool is_xml(const char *text) {
  while (is_blank(*text)) text++;
  return *text == '<';
}

static double largest_extent(const FilePatch *patch) {
  const size_t stride = (size_t)patch->space_dimension;
  double extent = 0;
  for (size_t i = 0; i < patch->points.count; i++)
    extent = fmax(extent, fabs(patch->points.values[i] - patch->points.values[i % stride]));
  return extent;
}

/* Drops the coordinates beyond the patch's own dimension, which must be zero but for rounding. */
static Status flatten(const GeometryFile *file, FilePatch *patch) {
  static const char *const shapes[] = {"a curve that leaves the x axis",
                                       "a surface in 3D, curved or out of the plane z = 0"};
  const size_t stride = (size_t)patch->space_dimension;
  const double rounding = 1e-13 * largest_extent(patch);
  size_t kept = 0;
  for (size_t i = 0; i < patch->points.count; i++) {
    const double value = patch->points.values[i];
    if (i % stride < (size_t)patch->dimension)
      patch->points.values[kept++] = value;
    else if (!(fabs(value) <= rounding))
      return REFUSE_LINE(
          file, patch->points.line, "the patch is %s, which is not supported: control point %zu has %c = %s",
          shapes[patch->dimension > 1], i / stride + 1, "xyz"[i % stride], number_format(value).text);
  }
  return SUBSCALE_OK;
}

/* Puts the file and the line before a refusal that does not know them. */
static Status locate(const GeometryFile *file, int line, Status status) {
  return status == SUBSCALE_ERROR_INPUT ? REFUSE_LINE(file, line, "%s", file->error->message) : status;
}

static Status build_patch(GeometryFile *file, Patch *patch, Arena *arena) {
  FilePatch read = {0};
  TRY(is_xml(file->text.characters) ? gismo_read(file, &read) : geopdes_read(file, &read));
  TRY(flatten(file, &read));
  for (int d = 0; d < read.dimension; d++)
    TRY(locate(file, read.knots[d].line,
               patch_validate_knots(d, read.degree[d], read.count[d], read.knots[d].values, file->error)));
  const double *const knots[] = {read.knots[0].values, read.knots[1].values, read.knots[2].values};
  return locate(file, read.points.line,
                patch_create(patch, read.dimension, read.degree, read.count, knots, read.points.values,
                             read.weights.values, arena, file->error));
}

/* Goes on from the reading of the text, whose status is given. */
static Status finish(GeometryFile *file, Status status, Patch *patch, Arena *arena) {
  if (status == SUBSCALE_OK)
    status = build_patch(file, patch, arena);
  else
    snprintf(file->error->key, sizeof file->error->key, "geometry");
  arena_free(file->scratch);
  return status;
}

Status geometry_read(const char *path, int patch_number, Patch *patch, Arena *arena, Error *error) {
  GeometryFile file = {.name = path, .patch_number = patch_number, .scratch = &(Arena){0}, .error = error};
  return finish(&file, text_read(&file.text, path, GEOMETRY_FILE_LIMIT, file.scratch, error), patch, arena);
}

Status geometry_read_memory(const void *bytes, size_t size, const char *name, int patch_number, Patch *patch,
                            Arena *arena, Error *error) {
  GeometryFile file = {.name = name, .patch_number = patch_number, .scratch = &(Arena){0}, .error = error};
  return finish(&file, text_decode(&file.text, bytes, size, name, file.scratch, error), patch, arena);
}
