/* What the readers of the geometry formats share. */
#ifndef SUBSCALE_IO_GEOMETRY_FILE_H
#define SUBSCALE_IO_GEOMETRY_FILE_H

#include "io/text.h"

typedef struct {
  const char *name;
  Text text;        /* readers may change it */
  int patch_number; /* from 1, or 0 for the only one */
  Arena *scratch;
  Error *error;
} GeometryFile;

typedef struct {
  double *values;
  size_t count;
  int line; /* where they start */
} Numbers;

/* A patch as a file gives it. The arrays have the right lengths; their values are yet to be judged. */
typedef struct {
  int dimension, space_dimension;
  int degree[3], count[3];
  Numbers knots[3];
  Numbers points;  /* one after another, not multiplied by the weights */
  Numbers weights; /* none for a B-spline */
} FilePatch;

/* One for each format. */
Status geopdes_read(GeometryFile *file, FilePatch *patch);
Status gismo_read(GeometryFile *file, FilePatch *patch);

void geometry_file_blame(const GeometryFile *file, int line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
#define REFUSE_LINE(file, line, ...) (geometry_file_blame(file, line, __VA_ARGS__), SUBSCALE_ERROR_INPUT)

/* Whether the patch asked for can be had from a file of `count`. */
Status geometry_file_check_choice(const GeometryFile *file, int count);

/* Finite numbers or fractions between white space, from `start` to `end`, which is at a space or the NUL. */
Status numbers_read(const GeometryFile *file, const char *start, const char *end, int line, Numbers *numbers);
/* Little-endian floating-point numbers of `width` 4 or 8 bytes. */
Status numbers_read_base64(const GeometryFile *file, const char *text, size_t width, int line,
                           Numbers *numbers);
Status numbers_check_weights(const GeometryFile *file, const Numbers *weights);

static inline bool is_blank(char character) {
  return character == ' ' || (character >= '\t' && character <= '\r');
}

static inline bool is_whole_between(double value, int least, int most) {
  return value >= least && value <= most && value == (int)value;
}

#endif
