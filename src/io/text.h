/* Text files as people save them, turned into UTF-8 with \n at the end of each line. */
#ifndef SUBSCALE_IO_TEXT_H
#define SUBSCALE_IO_TEXT_H

#include "base/arena.h"
#include "io/number.h"

/* Valid UTF-8 without a byte-order mark or \r, ended by its only NUL. It lives in the arena and may be
 * changed in place. The last line may lack its \n. */
typedef struct {
  char *characters;
  size_t length;
} Text;

/* Reads a file or a pipe of at most `limit` bytes, and decodes it. A larger one is SUBSCALE_ERROR_LIMIT.
 * Messages name the path, and carry no key. */
Status text_read(Text *text, const char *path, size_t limit, Arena *arena, Error *error);

/* Takes UTF-8, or UTF-16 or UTF-32 in either byte order, each with or without a mark. Bytes that are not
 * UTF-8 are read as Windows-1252. Binary data is refused; `name` stands for the source in that message. */
Status text_decode(Text *text, const void *bytes, size_t size, const char *name, Arena *arena, Error *error);

/* Puts ASCII in the place of what word processors type: ' ' for no-break and thin spaces, '-' for the
 * minus sign and dashes, straight quotes for curly ones, nothing for zero-width marks. Not for paths. */
void text_simplify(char *characters);

#endif
