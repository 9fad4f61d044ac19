/* GeoPDEs text: a header, then for each patch a line of degrees, of counts, of knots for each direction,
 * of weighted values for each coordinate, and of weights. */
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "io/geometry_file.h"
#include "spline/patch.h"

/* The second number of the header counts patches before version 1.0, and coordinates from then on. */
typedef enum { HEADER_UNKNOWN, HEADER_OLD, HEADER_NEW } HeaderStyle;

/* Stands on one line of data, without its comment and its leading space. */
typedef struct {
  const GeometryFile *file;
  const char *start, *end; /* equal at the end of the file */
  const char *rest;
  int line;
} Cursor;

static void advance(Cursor *cursor) {
  do {
    cursor->start = cursor->rest + strspn(cursor->rest, " \t\v\f");
    cursor->end = cursor->start + strcspn(cursor->start, "#\n");
    cursor->line += *cursor->rest != '\0';
    cursor->rest = cursor->end + strcspn(cursor->end, "\n");
    cursor->rest += *cursor->rest == '\n';
  } while (cursor->start == cursor->end && *cursor->rest);
}

static bool at_end(const Cursor *cursor) {
  return cursor->start == cursor->end;
}

/* Names have a letter that no number has. */
static bool at_name(const Cursor *cursor) {
  return cursor->start + strspn(cursor->start, "0123456789+-.,/eEdD \t\v\f") < cursor->end;
}

static Status take_numbers(Cursor *cursor, const char *what, size_t count, Numbers *numbers) {
  if (at_end(cursor)) return REFUSE_LINE(cursor->file, cursor->line, "the file ends before the %s", what);
  TRY(numbers_read(cursor->file, cursor->start, cursor->end, cursor->line, numbers));
  if (numbers->count != count)
    return REFUSE_LINE(cursor->file, cursor->line, "expected %zu %s, but found %zu", count, what,
                       numbers->count);
  advance(cursor);
  return SUBSCALE_OK;
}

static Status take_whole_numbers(Cursor *cursor, const char *what, int count, int most, int *values) {
  Numbers numbers;
  TRY(take_numbers(cursor, what, (size_t)count, &numbers));
  for (int i = 0; i < count; i++) {
    if (!is_whole_between(numbers.values[i], 1, most))
      return REFUSE_LINE(cursor->file, numbers.line, "the %s must be whole numbers from 1 to %d, not %s",
                         what, most, number_format(numbers.values[i]).text);
    values[i] = (int)numbers.values[i];
  }
  return SUBSCALE_OK;
}

static Status take_points(Cursor *cursor, size_t count, FilePatch *patch) {
  const size_t stride = (size_t)patch->space_dimension;
  Numbers weighted[3] = {{0}};
  char what[] = "x coordinates";
  for (size_t c = 0; c < stride; c++, what[0]++) TRY(take_numbers(cursor, what, count, &weighted[c]));
  TRY(take_numbers(cursor, "weights", count, &patch->weights));
  TRY(numbers_check_weights(cursor->file, &patch->weights));
  patch->points = (Numbers){.count = count * stride, .line = weighted[0].line};
  ALLOCATE(cursor->file->scratch, patch->points.values, patch->points.count);
  TRY(arena_status(cursor->file->scratch, cursor->file->error));
  for (size_t c = 0; c < stride; c++)
    for (size_t i = 0; i < count; i++)
      patch->points.values[i * stride + c] = weighted[c].values[i] / patch->weights.values[i];
  return SUBSCALE_OK;
}

static Status take_patch(Cursor *cursor, FilePatch *patch) {
  if (at_name(cursor)) advance(cursor);
  TRY(take_whole_numbers(cursor, "degrees", patch->dimension, MAX_MAP_DEGREE, patch->degree));
  TRY(take_whole_numbers(cursor, "control-point counts", patch->dimension, 1 << 28, patch->count));
  size_t points = 1;
  for (int d = 0; d < patch->dimension; d++) {
    char what[40];
    snprintf(what, sizeof what, "knots of direction %d", d + 1);
    TRY(take_numbers(cursor, what, (size_t)patch->count[d] + (size_t)patch->degree[d] + 1, &patch->knots[d]));
    points = size_product(points, (size_t)patch->count[d]);
  }
  return take_points(cursor, points, patch);
}

/* Reads a patch only to get past it, and keeps none of its memory. */
static Status skip_patch(Cursor *cursor, FilePatch patch) {
  const GeometryFile *kept = cursor->file;
  GeometryFile passing = *kept;
  passing.scratch = &(Arena){0};
  cursor->file = &passing;
  const Status status = take_patch(cursor, &patch);
  cursor->file = kept;
  arena_free(passing.scratch);
  return status;
}

static Status take_header(Cursor *cursor, HeaderStyle style, FilePatch *patch, int *patch_count) {
  const GeometryFile *file = cursor->file;
  if (at_end(cursor)) return REFUSE(file->error, "geometry", "%s holds no data", file->name);
  if (at_name(cursor))
    return REFUSE_LINE(
        file, cursor->line,
        "not a geometry file: G+Smo XML starts with '<', and GeoPDEs text with its dimensions");
  Numbers header;
  TRY(numbers_read(file, cursor->start, cursor->end, cursor->line, &header));
  const size_t dimensions = style == HEADER_NEW ? 2 : 1;
  const double *values = header.values;
  if (header.count < dimensions || header.count > dimensions + 3 || !is_whole_between(values[0], 1, 3) ||
      !is_whole_between(values[dimensions - 1], (int)values[0], 3) ||
      (header.count > dimensions && !is_whole_between(values[dimensions], 1, INT_MAX - 1)))
    return REFUSE_LINE(file, cursor->line, "expected the GeoPDEs header of %s, with dimensions of 1 to 3",
                       style == HEADER_NEW ? "version 1.0 and later, 'ndim rdim [patches ...]'"
                                           : "versions before 1.0, 'ndim [patches ...]'");
  *patch = (FilePatch){.dimension = (int)values[0], .space_dimension = (int)values[dimensions - 1]};
  *patch_count = header.count > dimensions ? (int)values[dimensions] : 1;
  advance(cursor);
  return SUBSCALE_OK;
}

static Status take_file(Cursor *cursor, HeaderStyle style, FilePatch *patch, int *patch_count) {
  TRY(take_header(cursor, style, patch, patch_count));
  const int wanted = cursor->file->patch_number ? cursor->file->patch_number : 1;
  for (int number = 1; number <= *patch_count; number++)
    TRY(number == wanted ? take_patch(cursor, patch) : skip_patch(cursor, *patch));
  if (at_end(cursor)) return SUBSCALE_OK;
  /* Interfaces, subdomains and boundaries follow under their names, and say nothing about one patch. */
  if (at_name(cursor) && strncmp(cursor->start, "PATCH", 5) != 0) return SUBSCALE_OK;
  return REFUSE_LINE(cursor->file, cursor->line, "more data than the %d patch%s of the header", *patch_count,
                     *patch_count == 1 ? "" : "es");
}

/* From a comment such as "nurbs mesh v.2.1" before the header. */
static HeaderStyle declared_style(const char *text, const char *header) {
  const char *tag = strstr(text, "nurbs mesh v");
  if (!tag || tag > header) return HEADER_UNKNOWN;
  tag += strlen("nurbs mesh v");
  double version = 0;
  if (!number_parse(tag + strspn(tag, ". "), &version)) return HEADER_UNKNOWN;
  return version < 1 ? HEADER_OLD : HEADER_NEW;
}

/* Where the two styles disagree, the lengths of the lines fit only one. If they fit neither, the reading
 * that got further has the better message. */
static Status take_file_of_either_style(const Cursor *first, FilePatch *patch, int *patch_count) {
  Cursor as_new = *first, as_old = *first;
  Status status = take_file(&as_new, HEADER_NEW, patch, patch_count);
  if (status != SUBSCALE_ERROR_INPUT) return status;
  const Error error_as_new = *first->file->error;
  status = take_file(&as_old, HEADER_OLD, patch, patch_count);
  if (status == SUBSCALE_ERROR_INPUT && as_old.line <= as_new.line) *first->file->error = error_as_new;
  return status;
}

Status geopdes_read(GeometryFile *file, FilePatch *patch) {
  text_simplify(file->text.characters);
  Cursor cursor = {.file = file, .rest = file->text.characters};
  advance(&cursor);
  const HeaderStyle style = declared_style(file->text.characters, cursor.start);
  int patch_count = 0;
  TRY(style == HEADER_UNKNOWN ? take_file_of_either_style(&cursor, patch, &patch_count)
                              : take_file(&cursor, style, patch, &patch_count));
  return geometry_file_check_choice(file, patch_count);
}
