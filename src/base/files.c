#include "base/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/text.h"

bool hebb_exists(const char *path) {
    return access(path, F_OK) == 0;
}

bool hebb_is_same_file(const char *one, const char *other) {
    struct stat a, b;
    return stat(one, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

bool hebb_is_folder(const char *path) {
    struct stat about;
    return stat(path, &about) == 0 && S_ISDIR(about.st_mode);
}

char *hebb_folder_of(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? hebb_format("%.*s", (int)hebb_max(slash - path, 1), path) : hebb_copy_string(".");
}

char *hebb_path_beside(const char *file, const char *path) {
    if (path[0] == '/')
        return hebb_copy_string(path);
    char *folder = hebb_folder_of(file ? file : ""), *absolute = realpath(folder, NULL);
    char *joined = hebb_format("%s/%s", absolute ? absolute : folder, path);
    free(absolute);
    free(folder);
    return joined;
}

HebbStatus hebb_make_folder(const char *path) {
    char *partial = hebb_format("%s/", path);
    HebbStatus status = HEBB_OK;
    for (char *slash = strchr(partial + 1, '/'); slash && status == HEBB_OK; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        const int error = mkdir(partial, 0777) == 0 ? 0 : errno;
        if (error && !hebb_is_folder(partial))
            status = hebb_fail(HEBB_BAD_INPUT, "%s: cannot make this folder: %s; choose another with -o",
                               partial, error == EEXIST ? "a file has that name" : strerror(error));
        *slash = '/';
    }
    free(partial);
    return status;
}

double hebb_free_space(const char *folder) {
    struct statvfs disk;
    if (statvfs(folder, &disk) != 0 || disk.f_blocks == 0)
        return INFINITY;
    return (double)disk.f_bavail * (double)disk.f_frsize;
}

/* 0, or the errno that a write of that many more bytes would meet. */
static int try_reserve(int file, const char *path, double bytes) {
    struct stat about;
    struct rlimit limit;
    if (fstat(file, &about) != 0)
        return errno;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && (double)about.st_size + bytes > (double)limit.rlim_cur)
        return EFBIG;
    const double set_aside = fmax(0, 512 * (double)about.st_blocks - (double)about.st_size);
    if (bytes > hebb_free_space(path) + set_aside)
        return ENOSPC;
    if (fallocate(file, FALLOC_FL_KEEP_SIZE, about.st_size, (off_t)bytes) == 0)
        return 0;
    return errno == ENOSPC || errno == EDQUOT || errno == EFBIG ? errno : 0;
}

HebbStatus hebb_reserve_space(const char *path, double bytes) {
    const int file = open(path, O_WRONLY | O_CLOEXEC);
    if (file < 0)
        return hebb_fail(HEBB_FAILED, "%s: cannot write: %s", path, strerror(errno));
    const int error = try_reserve(file, path, bytes);
    close(file);
    if (!error)
        return HEBB_OK;
    return hebb_fail(HEBB_FAILED, "%s: cannot write %s more: %s; free some space, then resume", path,
                     hebb_show_bytes(bytes).text, strerror(error));
}

uint64_t hebb_unique_number(void) {
    uint64_t number;
    if (getrandom(&number, sizeof number, 0) != sizeof number)
        hebb_fatal("the system gives no random numbers: %s", strerror(errno));
    return number;
}

char *hebb_partial_path(const char *path, uint64_t number) {
    char *folder = hebb_folder_of(path),
         *partial = hebb_format("%s/partial-%016" PRIx64 "-%.200s", folder, number, basename(path));
    for (char *colon = partial + strlen(folder); (colon = strchr(colon, ':'));)
        *colon = '_'; /* which MPI-IO would misread */
    free(folder);
    return partial;
}

void hebb_remove_partials(const char *path) {
    char *folder = hebb_folder_of(path);
    DIR *listing = opendir(folder);
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        const char *dash = strchr(entry->d_name, '-');
        char *partial = hebb_partial_path(path, dash ? strtoull(dash + 1, NULL, 16) : 0);
        if (strcmp(basename(partial), entry->d_name) == 0)
            unlink(partial);
        free(partial);
    }
    if (listing)
        closedir(listing);
    free(folder);
}

HebbStatus hebb_create_marked(const char *path) {
    unlink(path); /* so that a reader keeps the old contents */
    const uint64_t mark = hebb_unique_number();
    const int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0)
        return hebb_fail(HEBB_FAILED, "%s: cannot create: %s", path, strerror(errno));
    const bool is_written = write(file, &mark, sizeof mark) == sizeof mark;
    if (close(file) == 0 && is_written)
        return HEBB_OK;
    return hebb_fail(HEBB_FAILED, "%s: cannot write: %s; free some space, then resume", path,
                     strerror(errno));
}

void hebb_release_space(const char *path) {
    struct stat about;
    if (stat(path, &about) == 0 && truncate(path, about.st_size) != 0)
        hebb_warn("%s: cannot give back unused space: %s", path, strerror(errno));
}

HebbStatus hebb_sync(const char *path) {
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    /* Some file systems cannot sync a folder, and say so with EINVAL. */
    const int error = file >= 0 && (fsync(file) == 0 || errno == EINVAL) ? 0 : errno;
    if (file >= 0)
        close(file);
    return error ? hebb_fail(HEBB_FAILED, "%s: cannot write to the disk: %s", path, strerror(error))
                 : HEBB_OK;
}

void hebb_uncache(const char *path, int64_t first, int64_t count) {
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return;
    posix_fadvise(descriptor, first, count, POSIX_FADV_DONTNEED);
    close(descriptor);
}

HebbStatus hebb_rename(const char *from, const char *to) {
    if (rename(from, to) != 0)
        return hebb_fail(HEBB_FAILED, "%s: cannot rename to %s: %s", from, to, strerror(errno));
    char *folder = hebb_folder_of(to);
    const HebbStatus status = hebb_sync(folder);
    free(folder);
    return status;
}

HebbStatus hebb_replace_file(const char *path, const char *text) {
    char *partial = hebb_partial_path(path, hebb_unique_number());
    FILE *file = fopen(partial, "w");
    bool written = file && fputs(text, file) >= 0;
    written = file && fclose(file) == 0 && written;
    HebbStatus status =
        written ? hebb_sync(partial) : hebb_fail(HEBB_FAILED, "%s: cannot write: %s", path, strerror(errno));
    if (status == HEBB_OK)
        status = hebb_rename(partial, path);
    if (status != HEBB_OK)
        unlink(partial);
    free(partial);
    return status;
}
