/* A checksummed container of named records. docs/checkpoints.md gives the layout. */
#ifndef SUBSCALE_IO_CHECKPOINT_H
#define SUBSCALE_IO_CHECKPOINT_H

#include <stdint.h>

#include "base/arena.h"

enum { CHECKPOINT_VERSION = 1, RECORD_NAME_SIZE = 48, RECORD_LIMIT = 128 };

/* Text if `text` is not NULL, and otherwise `count` doubles. Names are distinct and under 48 bytes. */
typedef struct {
  const char *name;
  const char *text;
  const double *values;
  size_t count;
} Record;

/* Replaces `path` atomically and durably. */
Status checkpoint_write(const char *path, const Record *records, size_t count, Error *error);

typedef enum { RECORD_TEXT = 1, RECORD_DOUBLES = 2 } RecordType;

typedef struct {
  char name[RECORD_NAME_SIZE];
  RecordType type;
  uint64_t count;  /* of bytes or of doubles */
  uint64_t offset; /* of the contents */
} StoredRecord;

typedef struct {
  const char *name;            /* for messages; borrowed */
  int descriptor;              /* of the file, or -1 */
  const unsigned char *memory; /* read in place of a file; borrowed */
  uint64_t size;
  size_t record_count;
  StoredRecord records[RECORD_LIMIT];
} Checkpoint;

/* Verifies every checksum, so a damaged file is refused before any state is overwritten. Refusals are
 * SUBSCALE_ERROR_INPUT and say "truncated", "corrupt", "not a checkpoint" or "newer version". After
 * success, call checkpoint_close. */
Status checkpoint_open(Checkpoint *checkpoint, const char *path, Error *error);
Status checkpoint_open_memory(Checkpoint *checkpoint, const void *bytes, size_t size, const char *name,
                              Error *error);
void checkpoint_close(Checkpoint *checkpoint);

/* NULL if there is no such record. */
const StoredRecord *checkpoint_find(const Checkpoint *checkpoint, const char *name);
/* Both refuse a record that is missing or of another type; the first also one of another length. */
Status checkpoint_read_doubles(const Checkpoint *checkpoint, const char *name, double *values, size_t count,
                               Error *error);
Status checkpoint_read_text(const Checkpoint *checkpoint, const char *name, char **text, Arena *arena,
                            Error *error);

/* The records "steps" and "time.steps", without reading the large ones. */
Status checkpoint_peek(const char *path, double *steps_done, double *steps_planned, Error *error);

#endif
