/* Any bytes are either refused, or a container whose every record can be read. */
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "io/checkpoint.h"

static void read_all(const uint8_t *bytes, size_t size) {
  Checkpoint checkpoint;
  Error error = {0};
  if (checkpoint_open_memory(&checkpoint, bytes, size, "input", &error) != SUBSCALE_OK) {
    if (error.status != SUBSCALE_ERROR_INPUT || !strstr(error.message, "input")) abort();
    return;
  }
  Arena arena = {0};
  for (size_t i = 0; i < checkpoint.record_count; i++) {
    const StoredRecord *record = &checkpoint.records[i];
    double *values = malloc(record->count * sizeof *values);
    char *text = NULL;
    const Status as_text = checkpoint_read_text(&checkpoint, record->name, &text, &arena, &error);
    const Status as_doubles =
        checkpoint_read_doubles(&checkpoint, record->name, values, record->count, &error);
    if ((as_text == SUBSCALE_OK) == (as_doubles == SUBSCALE_OK)) abort();
    if (text && strlen(text) > record->count) abort();
    free(values);
  }
  arena_free(&arena);
  checkpoint_close(&checkpoint);
}

/* Writes the checksum after the block at *offset and moves past it, if there is room. */
static bool seal_block(uint8_t *bytes, size_t size, size_t *offset, uint64_t length) {
  if (length > size || *offset + length + 4 > size) return false;
  const uLong checksum = crc32_z(0, bytes + *offset, length);
  for (size_t i = 0; i < 4; i++) bytes[*offset + length + i] = (uint8_t)(checksum >> 8 * i);
  *offset += length + 4;
  return true;
}

/* Mutations would all stop at the first checksum, so each input is tried with right ones too. */
static void seal(uint8_t *bytes, size_t size) {
  size_t offset = 0;
  if (!seal_block(bytes, size, &offset, 16)) return;
  while (seal_block(bytes, size, &offset, 60)) {
    const uint8_t *label = bytes + offset - 64;
    uint64_t count = 0;
    for (int i = 0; i < 8; i++) count |= (uint64_t)label[52 + i] << 8 * i;
    if (!seal_block(bytes, size, &offset, label[48] == RECORD_TEXT ? count : 8 * count)) return;
  }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  read_all(bytes, size);
  uint8_t *sealed = malloc(size);
  if (!sealed) return 0;
  seal(memcpy(sealed, bytes, size), size);
  read_all(sealed, size);
  free(sealed);
  return 0;
}
