/* Patches from GeoPDEs and G+Smo files, which are told apart by their content. */
#ifndef SUBSCALE_IO_GEOMETRY_H
#define SUBSCALE_IO_GEOMETRY_H

#include "spline/patch.h"

enum { GEOMETRY_FILE_LIMIT = 256 << 20 };

/* `patch_number` counts from 1; 0 requires a file with only one. Only the patch stays in the arena. Errors
 * carry the key "geometry" or "geometry.patch", and name the file, the line and the cause. */
Status geometry_read(const char *path, int patch_number, Patch *patch, Arena *arena, Error *error);

/* The same from the bytes of a file, at most 256 MB; `name` stands for it in messages. */
Status geometry_read_memory(const void *bytes, size_t size, const char *name, int patch_number, Patch *patch,
                            Arena *arena, Error *error);

#endif
