#include "io/checkpoint.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "io/file.h"

/* The file is a row of blocks, each followed by its CRC-32: a header, then a label and the contents of
 * each record. */
enum { CHECKSUM_SIZE = 4, CHUNK = 4096 };
enum { MAGIC_SIZE = 8, HEADER_VERSION = 8, HEADER_RECORDS = 12, HEADER_SIZE = 16 };
enum { LABEL_TYPE = RECORD_NAME_SIZE, LABEL_COUNT = LABEL_TYPE + 4, LABEL_SIZE = LABEL_COUNT + 8 };

static const unsigned char magic[MAGIC_SIZE] = {0x89, 'S', 'U', 'B', 'S', 'C', 'K', '\n'};

static void put_integer(unsigned char *bytes, int size, uint64_t value) {
  for (int i = 0; i < size; i++) bytes[i] = (unsigned char)(value >> 8 * i);
}

static uint64_t get_integer(const unsigned char *bytes, int size) {
  uint64_t value = 0;
  for (int i = 0; i < size; i++) value |= (uint64_t)bytes[i] << 8 * i;
  return value;
}

/* Between this machine's byte order and the file's, either way, and in place if need be. */
static void reorder_doubles(double *to, const double *from, size_t count) {
  for (size_t i = 0; i < count; i++) {
    uint64_t bits = 0;
    memcpy(&bits, from + i, sizeof bits);
    bits = htole64(bits);
    memcpy(to + i, &bits, sizeof bits);
  }
}

/* ---- Writing ---- */

static void write_checksum(NewFile *file, uLong checksum) {
  unsigned char bytes[CHECKSUM_SIZE];
  put_integer(bytes, CHECKSUM_SIZE, checksum);
  file_write(file, bytes, sizeof bytes);
}

static void write_block(NewFile *file, const void *bytes, size_t size) {
  file_write(file, bytes, size);
  write_checksum(file, crc32_z(0, bytes, size));
}

static void write_doubles(NewFile *file, const double *values, size_t count) {
  uLong checksum = 0;
  for (size_t done = 0; done < count && !file->failure; done += CHUNK) {
    double chunk[CHUNK];
    const size_t part = count - done < CHUNK ? count - done : CHUNK;
    reorder_doubles(chunk, values + done, part);
    file_write(file, chunk, part * sizeof(double));
    checksum = crc32_z(checksum, (const Bytef *)chunk, part * sizeof(double));
  }
  write_checksum(file, checksum);
}

static void write_record(NewFile *file, const Record *record) {
  const size_t count = record->text ? strlen(record->text) : record->count;
  unsigned char label[LABEL_SIZE] = {0};
  memcpy(label, record->name, strlen(record->name) + 1);
  put_integer(label + LABEL_TYPE, 4, record->text ? RECORD_TEXT : RECORD_DOUBLES);
  put_integer(label + LABEL_COUNT, 8, count);
  write_block(file, label, sizeof label);
  if (record->text)
    write_block(file, record->text, count);
  else
    write_doubles(file, record->values, count);
}

static bool can_be_read_back(const Record *records, size_t count) {
  for (size_t i = 0; i < count; i++) {
    if (i == RECORD_LIMIT || strlen(records[i].name) >= RECORD_NAME_SIZE) return false;
    for (size_t j = 0; j < i; j++)
      if (strcmp(records[i].name, records[j].name) == 0) return false;
  }
  return true;
}

Status checkpoint_write(const char *path, const Record *records, size_t count, Error *error) {
  if (!can_be_read_back(records, count))
    return FAIL(error, SUBSCALE_ERROR_WRITE, "cannot write %s: too many records, or a long or repeated name",
                path);
  unsigned char header[HEADER_SIZE];
  memcpy(header, magic, MAGIC_SIZE);
  put_integer(header + HEADER_VERSION, 4, CHECKPOINT_VERSION);
  put_integer(header + HEADER_RECORDS, 4, count);
  NewFile file;
  TRY(file_begin(&file, path, error));
  write_block(&file, header, sizeof header);
  for (size_t i = 0; i < count; i++) write_record(&file, &records[i]);
  return file_commit(&file, FILE_DURABLE, error);
}

/* ---- Reading ---- */

static Status refuse_unreadable(const Checkpoint *checkpoint, Error *error) {
  return REFUSE(error, "", "cannot read the checkpoint %s: %s", checkpoint->name, strerror(errno));
}

static Status refuse_truncated(const Checkpoint *checkpoint, Error *error) {
  return REFUSE(error, "", "the checkpoint %s is truncated: it ends after %" PRIu64 " bytes",
                checkpoint->name, checkpoint->size);
}

static Status refuse_corrupt(const Checkpoint *checkpoint, const char *cause, uint64_t offset, Error *error) {
  return REFUSE(error, "", "the checkpoint %s is corrupt: %s at byte %" PRIu64, checkpoint->name, cause,
                offset);
}

static Status read_bytes(const Checkpoint *checkpoint, uint64_t offset, unsigned char *bytes, size_t size,
                         Error *error) {
  if (offset + size > checkpoint->size) return refuse_truncated(checkpoint, error);
  if (checkpoint->memory) {
    memcpy(bytes, checkpoint->memory + offset, size);
    return SUBSCALE_OK;
  }
  for (size_t done = 0; done < size;) {
    const ssize_t got = pread(checkpoint->descriptor, bytes + done, size - done, (off_t)(offset + done));
    if (got == 0) return refuse_truncated(checkpoint, error);
    if (got < 0 && errno != EINTR) return refuse_unreadable(checkpoint, error);
    if (got > 0) done += (size_t)got;
  }
  return SUBSCALE_OK;
}

/* Verifies a block, and keeps it unless `destination` is NULL. */
static Status read_block(const Checkpoint *checkpoint, uint64_t offset, uint64_t size, void *destination,
                         Error *error) {
  unsigned char chunk[CHUNK * sizeof(double)];
  uLong checksum = 0;
  for (uint64_t done = 0; done < size; done += sizeof chunk) {
    const size_t part = size - done < sizeof chunk ? (size_t)(size - done) : sizeof chunk;
    unsigned char *bytes = destination ? (unsigned char *)destination + done : chunk;
    TRY(read_bytes(checkpoint, offset + done, bytes, part, error));
    checksum = crc32_z(checksum, bytes, part);
  }
  TRY(read_bytes(checkpoint, offset + size, chunk, CHECKSUM_SIZE, error));
  if (get_integer(chunk, CHECKSUM_SIZE) == checksum) return SUBSCALE_OK;
  return refuse_corrupt(checkpoint, "the checksum does not match the block", offset, error);
}

static uint64_t item_size(const StoredRecord *record) {
  return record->type == RECORD_TEXT ? 1 : sizeof(double);
}

static Status read_contents(const Checkpoint *checkpoint, const StoredRecord *record, void *destination,
                            Error *error) {
  return read_block(checkpoint, record->offset, record->count * item_size(record), destination, error);
}

static Status read_header(const Checkpoint *checkpoint, uint64_t *record_count, Error *error) {
  unsigned char header[HEADER_SIZE];
  const size_t present = checkpoint->size < MAGIC_SIZE ? (size_t)checkpoint->size : MAGIC_SIZE;
  TRY(read_bytes(checkpoint, 0, header, present, error));
  if (memcmp(header, magic, present) != 0)
    return REFUSE(error, "", "%s is not a checkpoint, or its first bytes are corrupt", checkpoint->name);
  TRY(read_block(checkpoint, 0, HEADER_SIZE, header, error));
  const uint64_t version = get_integer(header + HEADER_VERSION, 4);
  if (version > CHECKPOINT_VERSION)
    return REFUSE(error, "",
                  "the checkpoint %s is of a newer version, %" PRIu64 "; Subscale %s reads up to %d",
                  checkpoint->name, version, SUBSCALE_VERSION, CHECKPOINT_VERSION);
  *record_count = get_integer(header + HEADER_RECORDS, 4);
  if (version == 0 || *record_count > RECORD_LIMIT)
    return refuse_corrupt(checkpoint, "an impossible header", 0, error);
  return SUBSCALE_OK;
}

/* Adds the record at *offset to the list, and moves past it. */
static Status read_label(Checkpoint *checkpoint, uint64_t *offset, Error *error) {
  unsigned char label[LABEL_SIZE];
  TRY(read_block(checkpoint, *offset, LABEL_SIZE, label, error));
  const uint64_t type = get_integer(label + LABEL_TYPE, 4);
  if (label[RECORD_NAME_SIZE - 1] || checkpoint_find(checkpoint, (const char *)label) ||
      (type != RECORD_TEXT && type != RECORD_DOUBLES))
    return refuse_corrupt(checkpoint, "an impossible record", *offset, error);
  StoredRecord *record = &checkpoint->records[checkpoint->record_count++];
  memcpy(record->name, label, RECORD_NAME_SIZE);
  record->type = (RecordType)type;
  record->count = get_integer(label + LABEL_COUNT, 8);
  record->offset = *offset + LABEL_SIZE + CHECKSUM_SIZE;
  if (record->count > checkpoint->size / item_size(record)) return refuse_truncated(checkpoint, error);
  *offset = record->offset + record->count * item_size(record) + CHECKSUM_SIZE;
  return *offset > checkpoint->size ? refuse_truncated(checkpoint, error) : SUBSCALE_OK;
}

static Status list_records(Checkpoint *checkpoint, Error *error) {
  uint64_t count = 0, offset = HEADER_SIZE + CHECKSUM_SIZE;
  TRY(read_header(checkpoint, &count, error));
  while (checkpoint->record_count < count) TRY(read_label(checkpoint, &offset, error));
  if (offset == checkpoint->size) return SUBSCALE_OK;
  return refuse_corrupt(checkpoint, "data after the last record", offset, error);
}

static Status verify_records(Checkpoint *checkpoint, Error *error) {
  TRY(list_records(checkpoint, error));
  for (size_t i = 0; i < checkpoint->record_count; i++)
    TRY(read_contents(checkpoint, &checkpoint->records[i], NULL, error));
  return SUBSCALE_OK;
}

/* Without O_NONBLOCK, a named pipe would be waited for. */
static Status open_file(Checkpoint *checkpoint, const char *path, Error *error) {
  *checkpoint = (Checkpoint){.name = path, .descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK)};
  struct stat status;
  if (checkpoint->descriptor < 0 || fstat(checkpoint->descriptor, &status) != 0)
    return refuse_unreadable(checkpoint, error);
  if (!S_ISREG(status.st_mode)) return REFUSE(error, "", "%s is not a checkpoint, nor a regular file", path);
  checkpoint->size = (uint64_t)status.st_size;
  return SUBSCALE_OK;
}

Status checkpoint_open(Checkpoint *checkpoint, const char *path, Error *error) {
  Status status = open_file(checkpoint, path, error);
  if (status == SUBSCALE_OK) status = verify_records(checkpoint, error);
  if (status != SUBSCALE_OK) checkpoint_close(checkpoint);
  return status;
}

Status checkpoint_open_memory(Checkpoint *checkpoint, const void *bytes, size_t size, const char *name,
                              Error *error) {
  *checkpoint = (Checkpoint){.name = name, .descriptor = -1, .memory = bytes, .size = size};
  return verify_records(checkpoint, error);
}

void checkpoint_close(Checkpoint *checkpoint) {
  if (checkpoint->descriptor >= 0) close(checkpoint->descriptor);
  checkpoint->descriptor = -1;
}

const StoredRecord *checkpoint_find(const Checkpoint *checkpoint, const char *name) {
  for (size_t i = 0; i < checkpoint->record_count; i++)
    if (strcmp(checkpoint->records[i].name, name) == 0) return &checkpoint->records[i];
  return NULL;
}

Status checkpoint_read_doubles(const Checkpoint *checkpoint, const char *name, double *values, size_t count,
                               Error *error) {
  const StoredRecord *record = checkpoint_find(checkpoint, name);
  if (!record || record->type != RECORD_DOUBLES || record->count != count)
    return REFUSE(error, "", "the checkpoint %s is from another problem: it has no record '%s' of length %zu",
                  checkpoint->name, name, count);
  TRY(read_contents(checkpoint, record, values, error));
  reorder_doubles(values, values, count);
  return SUBSCALE_OK;
}

Status checkpoint_read_text(const Checkpoint *checkpoint, const char *name, char **text, Arena *arena,
                            Error *error) {
  const StoredRecord *record = checkpoint_find(checkpoint, name);
  if (!record || record->type != RECORD_TEXT)
    return REFUSE(error, "", "the checkpoint %s is from another problem: it has no text '%s'",
                  checkpoint->name, name);
  ALLOCATE(arena, *text, record->count < SIZE_MAX ? (size_t)record->count + 1 : SIZE_MAX);
  TRY(arena_status(arena, error));
  return read_contents(checkpoint, record, *text, error);
}

Status checkpoint_peek(const char *path, double *steps_done, double *steps_planned, Error *error) {
  Checkpoint checkpoint;
  Status status = open_file(&checkpoint, path, error);
  if (status == SUBSCALE_OK) status = list_records(&checkpoint, error);
  if (status == SUBSCALE_OK) status = checkpoint_read_doubles(&checkpoint, "steps", steps_done, 1, error);
  if (status == SUBSCALE_OK)
    status = checkpoint_read_doubles(&checkpoint, "time.steps", steps_planned, 1, error);
  checkpoint_close(&checkpoint);
  return status;
}
