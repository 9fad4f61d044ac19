#include "io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { NAME_ATTEMPTS = 1000, READ_WRITE_FOR_ALL = 0666 };

static Status fail_to_write(const char *path, const char *cause, Error *error) {
  return FAIL(error, SUBSCALE_ERROR_WRITE, "cannot write %s: %s", path, cause);
}

static void note(NewFile *file, bool succeeded) {
  if (!succeeded && !file->failure) file->failure = errno ? errno : EIO;
}

/* Up to and including the last slash. */
static int folder_length(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? (int)(slash - path) + 1 : 0;
}

static int open_folder(const char *path, int flags) {
  char folder[PATH_MAX + 1];
  snprintf(folder, sizeof folder, "%.*s.", folder_length(path), path);
  return open(folder, flags | O_CLOEXEC, READ_WRITE_FOR_ALL);
}

/* Gives an unused name beside the target to the open file `unnamed`, or to a new file if that is -1.
 * Returns the file's descriptor, or -1. */
static int claim_temporary(NewFile *file, int unnamed) {
  char handle[32];
  snprintf(handle, sizeof handle, "/proc/self/fd/%d", unnamed);
  for (int attempt = 0; attempt < NAME_ATTEMPTS; attempt++) {
    snprintf(file->temporary, sizeof file->temporary, "%.*s.subscale-%ld-%d.partial",
             folder_length(file->path), file->path, (long)gettid(), attempt);
    if (unnamed < 0) {
      const int created = open(file->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, READ_WRITE_FOR_ALL);
      if (created >= 0) return created;
    } else if (linkat(AT_FDCWD, handle, AT_FDCWD, file->temporary, AT_SYMLINK_FOLLOW) == 0) {
      return unnamed;
    }
    if (errno != EEXIST) break;
  }
  file->temporary[0] = '\0';
  return -1;
}

/* A file without a name leaves nothing behind if the process is killed. Not every file system has them. */
static int open_aside(NewFile *file) {
  const int unnamed = access("/proc/self/fd", F_OK) == 0 ? open_folder(file->path, O_TMPFILE | O_WRONLY) : -1;
  return unnamed >= 0 ? unnamed : claim_temporary(file, -1);
}

Status file_begin(NewFile *file, const char *path, Error *error) {
  *file = (NewFile){0};
  if (strlen(path) + 64 > sizeof file->path) return fail_to_write(path, strerror(ENAMETOOLONG), error);
  struct stat present;
  if (lstat(path, &present) == 0 && !S_ISREG(present.st_mode) && !S_ISLNK(present.st_mode))
    return fail_to_write(path, S_ISDIR(present.st_mode) ? "it is a directory" : "it is not a regular file",
                         error);
  snprintf(file->path, sizeof file->path, "%s", path);
  const int descriptor = open_aside(file);
  file->stream = descriptor >= 0 ? fdopen(descriptor, "w") : NULL;
  if (file->stream) return SUBSCALE_OK;
  note(file, false);
  if (descriptor >= 0) close(descriptor);
  file_abandon(file);
  return fail_to_write(path, strerror(file->failure), error);
}

void file_write(NewFile *file, const void *bytes, size_t size) {
  if (!file->failure && size) note(file, fwrite(bytes, 1, size, file->stream) == size);
}

void file_print(NewFile *file, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  if (!file->failure) note(file, vfprintf(file->stream, format, arguments) >= 0);
  va_end(arguments);
}

/* Makes the rename last. The file is in place by now, and some file systems cannot do this, so a failure
 * here is not one of the write. */
static void sync_folder(const char *path) {
  const int folder = open_folder(path, O_RDONLY | O_DIRECTORY);
  if (folder < 0) return;
  fsync(folder);
  close(folder);
}

Status file_commit(NewFile *file, Durability durability, Error *error) {
  const int descriptor = fileno(file->stream);
  note(file, fflush(file->stream) == 0 && !ferror(file->stream));
  if (!file->failure && durability == FILE_DURABLE) note(file, fsync(descriptor) == 0);
  if (!file->failure && !file->temporary[0]) note(file, claim_temporary(file, descriptor) >= 0);
  note(file, fclose(file->stream) == 0);
  file->stream = NULL;
  if (!file->failure) note(file, rename(file->temporary, file->path) == 0);
  if (file->failure) {
    file_abandon(file);
    return fail_to_write(file->path, strerror(file->failure), error);
  }
  file->temporary[0] = '\0';
  if (durability == FILE_DURABLE) sync_folder(file->path);
  return SUBSCALE_OK;
}

void file_abandon(NewFile *file) {
  if (file->stream) fclose(file->stream);
  if (file->temporary[0]) unlink(file->temporary);
  file->stream = NULL;
  file->temporary[0] = '\0';
}
