#include "io/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BYTE_ORDER_MARK = 0xFEFF, REPLACEMENT = 0xFFFD, LAST_CODE = 0x10FFFF, DOS_END_OF_FILE = 0x1A };

typedef struct {
  const unsigned char *next, *end;
  size_t width; /* of a code unit, in bytes */
  bool big_endian;
} Decoder;

static bool is_surrogate(uint32_t code) {
  return code >= 0xD800 && code <= 0xDFFF;
}

static uint32_t unit_at(const Decoder *decoder, const unsigned char *bytes) {
  uint32_t unit = 0;
  for (size_t i = 0; i < decoder->width; i++)
    unit = unit << 8 | bytes[decoder->big_endian ? i : decoder->width - 1 - i];
  return unit;
}

/* Our formats are mostly ASCII, so wide text shows by its mark or by most of its units being ASCII. */
static bool fits(const Decoder *decoder) {
  const size_t units = (size_t)(decoder->end - decoder->next) / decoder->width;
  const size_t sample = units < 4096 ? units : 4096;
  size_t ascii = 0;
  for (size_t i = 0; i < sample; i++) {
    const uint32_t unit = unit_at(decoder, decoder->next + i * decoder->width);
    if (i == 0 && unit == BYTE_ORDER_MARK) return true;
    ascii += unit > 0 && unit < 0x80;
  }
  return 3 * ascii > sample;
}

static Decoder choose_decoder(const unsigned char *bytes, size_t size) {
  for (size_t width = 4; width > 1; width /= 2)
    for (int big_endian = 0; big_endian < 2; big_endian++) {
      const Decoder wide = {bytes, bytes + size, width, big_endian};
      if (fits(&wide)) return wide;
    }
  return (Decoder){bytes, bytes + size, 1, false};
}

/* The length of the well-formed sequence at `bytes`, or 0. */
static size_t read_utf8(const unsigned char *bytes, size_t available, uint32_t *code) {
  static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
  *code = bytes[0];
  if (*code < 0x80) return 1;
  const size_t length = *code >= 0xF0 ? 4 : *code >= 0xE0 ? 3 : 2;
  if (*code < 0xC0 || *code > 0xF4 || length > available) return 0;
  *code &= 0x7Fu >> length;
  for (size_t i = 1; i < length; i++) {
    if (bytes[i] >> 6 != 2) return 0;
    *code = *code << 6 | (bytes[i] & 0x3Fu);
  }
  return *code < least[length] || *code > LAST_CODE || is_surrogate(*code) ? 0 : length;
}

static size_t write_utf8(uint32_t code, char *bytes) {
  static const unsigned char lead[] = {0, 0, 0xC0, 0xE0, 0xF0};
  const size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
  for (size_t i = length - 1; i > 0; i--, code >>= 6) bytes[i] = (char)(0x80 | (code & 0x3F));
  bytes[0] = (char)(lead[length] | code);
  return length;
}

static uint32_t from_windows_1252(unsigned char byte) {
  static const uint16_t from_0x80[] = {0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021,
                                       0x02C6, 0x2030, 0x0160, 0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD,
                                       0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
                                       0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
  return byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
}

static uint32_t next_narrow(Decoder *decoder) {
  uint32_t code = 0;
  const size_t length = read_utf8(decoder->next, (size_t)(decoder->end - decoder->next), &code);
  if (length == 0) return from_windows_1252(*decoder->next++);
  decoder->next += length;
  return code;
}

static uint32_t next_wide(Decoder *decoder) {
  const uint32_t code = unit_at(decoder, decoder->next);
  decoder->next += decoder->width;
  if (code >> 10 == 0xD800 >> 10 && decoder->next < decoder->end) {
    const uint32_t low = unit_at(decoder, decoder->next);
    if (low >> 10 == 0xDC00 >> 10) {
      decoder->next += decoder->width;
      return 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
    }
  }
  return code > LAST_CODE || is_surrogate(code) ? REPLACEMENT : code;
}

/* Measures the text, and fills it in too if it has room. Marks go wherever they stand, since files that
 * were joined have several. */
static Status transcode(Decoder decoder, Text *text, const char *name, Error *error) {
  size_t line = 1;
  text->length = 0;
  for (uint32_t code = 0, previous = 0; decoder.next < decoder.end; previous = code) {
    code = decoder.width == 1 ? next_narrow(&decoder) : next_wide(&decoder);
    if (code == 0) return REFUSE(error, "", "%s:%zu: a NUL byte; this is not a text file", name, line);
    if (code == BYTE_ORDER_MARK || (code == '\n' && previous == '\r')) continue;
    if (code == DOS_END_OF_FILE && decoder.next == decoder.end) break;
    const uint32_t kept = code == '\r' ? '\n' : code;
    char discarded[4];
    line += kept == '\n';
    text->length += write_utf8(kept, text->characters ? text->characters + text->length : discarded);
  }
  return SUBSCALE_OK;
}

Status text_decode(Text *text, const void *bytes, size_t size, const char *name, Arena *arena, Error *error) {
  const Decoder decoder = choose_decoder(size ? bytes : "", size);
  *text = (Text){0};
  if (size % decoder.width)
    return REFUSE(error, "", "%s: looks like UTF-%zu, but ends in the middle of a character", name,
                  8 * decoder.width);
  TRY(transcode(decoder, text, name, error));
  ALLOCATE(arena, text->characters, text->length + 1);
  TRY(arena_status(arena, error));
  return transcode(decoder, text, name, error);
}

/* The ASCII for a typographic character: '\0' to drop it, or -1 to keep it. */
static int plain_form(uint32_t code) {
  if (code == 0xA0 || (code >= 0x2000 && code <= 0x200A) || code == 0x202F || code == 0x3000) return ' ';
  if ((code >= 0x200B && code <= 0x200F) || code == 0x2060) return '\0';
  if ((code >= 0x2010 && code <= 0x2014) || code == 0x2212) return '-';
  if (code == 0x2018 || code == 0x2019) return '\'';
  if (code >= 0x201C && code <= 0x201E) return '"';
  return -1;
}

void text_simplify(char *characters) {
  char *kept = characters;
  for (const char *next = characters; *next;) {
    uint32_t code = 0;
    const size_t length = read_utf8((const unsigned char *)next, 4, &code); /* it stops at the NUL */
    const int plain = length > 1 ? plain_form(code) : -1;
    if (plain < 0) {
      *kept++ = *next++;
      continue;
    }
    if (plain) *kept++ = (char)plain;
    next += length;
  }
  *kept = '\0';
}

static Status refuse_unreadable(const char *path, Error *error) {
  return REFUSE(error, "", "cannot read %s: %s", path, strerror(errno));
}

static Status refuse_oversize(const char *path, size_t limit, Error *error) {
  const size_t megabyte = limit % 1000000 == 0 ? 1000000 : 1 << 20;
  if (limit % megabyte)
    return FAIL(error, SUBSCALE_ERROR_LIMIT, "%s is larger than the limit of %zu bytes", path, limit);
  return FAIL(error, SUBSCALE_ERROR_LIMIT, "%s is larger than the limit of %zu MB", path, limit / megabyte);
}

/* A pipe has no size to go by, so the buffer grows until the input ends or passes the limit. */
static Status read_bytes(int descriptor, const char *path, size_t limit, Text *raw, Arena *arena,
                         Error *error) {
  struct stat status;
  if (fstat(descriptor, &status) != 0) return refuse_unreadable(path, error);
  if (S_ISDIR(status.st_mode)) return REFUSE(error, "", "%s is a directory, not a file", path);
  if ((uint64_t)status.st_size > limit) return refuse_oversize(path, limit, error);
  for (size_t capacity = 0; raw->length <= limit;) {
    if (raw->length == capacity) {
      capacity = capacity ? size_product(capacity, 4) : (size_t)status.st_size + 4096;
      if (capacity > limit) capacity = limit + 1;
      char *larger = arena_allocate(arena, capacity, 1);
      TRY(arena_status(arena, error));
      raw->characters = raw->characters ? memcpy(larger, raw->characters, raw->length) : larger;
    }
    const ssize_t got = read(descriptor, raw->characters + raw->length, capacity - raw->length);
    if (got == 0) return SUBSCALE_OK;
    if (got < 0 && errno != EINTR) return refuse_unreadable(path, error);
    if (got > 0) raw->length += (size_t)got;
  }
  return refuse_oversize(path, limit, error);
}

Status text_read(Text *text, const char *path, size_t limit, Arena *arena, Error *error) {
  const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return refuse_unreadable(path, error);
  Arena scratch = {0};
  Text raw = {0};
  Status status = read_bytes(descriptor, path, limit, &raw, &scratch, error);
  close(descriptor);
  if (status == SUBSCALE_OK) status = text_decode(text, raw.characters, raw.length, path, arena, error);
  arena_free(&scratch);
  return status;
}
