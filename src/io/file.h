/* Files that appear whole or not at all: written aside, checked, then renamed into place. */
#ifndef SUBSCALE_IO_FILE_H
#define SUBSCALE_IO_FILE_H

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

#include "base/error.h"

typedef struct {
  FILE *stream; /* may be written directly; file_commit sees its errors too */
  int failure;  /* errno of the first write that failed, or 0 */
  char path[PATH_MAX];
  char temporary[PATH_MAX]; /* "" while the file has no name */
} NewFile;

typedef enum { FILE_CACHED, FILE_DURABLE /* on the disk when file_commit returns */ } Durability;

/* After success, end with file_commit or file_abandon. Until then `path` is untouched. All failures here
 * are SUBSCALE_ERROR_WRITE, and name the path and the cause. */
Status file_begin(NewFile *file, const char *path, Error *error);

/* A failure sticks, and file_commit reports it. Formats follow the locale, as printf's do. */
void file_write(NewFile *file, const void *bytes, size_t size);
void file_print(NewFile *file, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Replaces `path`, or fails and leaves it as it was. Either way the file is closed. */
Status file_commit(NewFile *file, Durability durability, Error *error);
void file_abandon(NewFile *file);

#endif
