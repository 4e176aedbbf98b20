#include "io/shared_files.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#include "base/files.h"
#include "base/machine.h"
#include "base/memory.h"
#include "base/text.h"

#define NEW_NAME_SECONDS 2.0  /* no cache can hold a new name, but one may hold its folder's */
#define OLD_NAME_SECONDS 70.0 /* NFS trusts what it has cached for up to 60 s */

enum { SAMPLE_BYTES = 1 << 16 };

/* A hash of the size and of both ends, which in hebbsim's own files include a unique number or checksums. It
 * is 0 if the file cannot be read. */
static uint64_t fingerprint(const char *path) {
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return 0;
    struct stat about = {0};
    fstat(file, &about);
    char *sample = hebb_allocate(SAMPLE_BYTES, 1);
    uint64_t hash = (uint64_t)about.st_size;
    for (int end = 0; end < 2; end++) {
        const ssize_t count =
            pread(file, sample, SAMPLE_BYTES, end * hebb_max(0, about.st_size - SAMPLE_BYTES));
        hash = XXH3_64bits_withSeed(sample, (size_t)hebb_max(count, 0), hash);
    }
    free(sample);
    close(file);
    return hash;
}

/* Opening a folder makes NFS ask the server whether it has changed. */
static void refresh_folders(const char *path, int levels) {
    char *folder = hebb_folder_of(path);
    if (levels > 1)
        refresh_folders(folder, levels - 1);
    DIR *listing = opendir(folder);
    if (listing)
        closedir(listing);
    free(folder);
}

/* The number of ranks that still see another file than rank 0 when the time is up. */
static int64_t count_strangers(const HebbTeam *team, const char *path, double seconds) {
    uint64_t wanted = team->rank == 0 ? fingerprint(path) : 0;
    hebb_team_broadcast(team, &wanted, sizeof wanted);
    for (const double deadline = hebb_clock() + seconds;; usleep(50000)) {
        const bool differs = wanted != 0 && fingerprint(path) != wanted;
        int64_t votes[2] = {differs, hebb_clock() >= deadline};
        hebb_team_sum(team, votes, 2);
        if (votes[0] == 0 || votes[1] > 0)
            return votes[0];
        if (differs)
            refresh_folders(path, 2);
    }
}

HebbStatus hebb_require_shared_folder(const HebbTeam *team, const char *folder) {
    if (team->ranks == 1)
        return HEBB_OK;
    char *name = hebb_format("%s/probe", folder), *probe = hebb_partial_begin(team, name);
    if (team->rank == 0)
        hebb_create_marked(probe); /* a folder that takes no file is left to the check of each file */
    const int64_t strangers = count_strangers(team, probe, NEW_NAME_SECONDS);
    if (team->rank == 0)
        unlink(probe);
    free(probe);
    free(name);
    return strangers == 0
               ? HEBB_OK
               : hebb_fail(HEBB_BAD_INPUT,
                           "%s: this folder is not shared: %lld of %d ranks cannot see what the first writes "
                           "in it; use a file system that all the nodes share, or one node",
                           folder, (long long)strangers, team->ranks);
}

HebbStatus hebb_require_same_file(const HebbTeam *team, const char *path) {
    if (team->ranks == 1 || count_strangers(team, path, 0.2) == 0)
        return HEBB_OK;
    char *folder = hebb_folder_of(path);
    const HebbStatus status = hebb_require_shared_folder(team, folder);
    free(folder);
    if (status != HEBB_OK)
        return status;
    hebb_note("%s: waiting for every node to see this file as it is now", path);
    return count_strangers(team, path, OLD_NAME_SECONDS) == 0
               ? HEBB_OK
               : hebb_fail(HEBB_BAD_INPUT,
                           "%s: this file is not shared: the ranks do not all see the same contents; use a "
                           "file system that all the nodes share, or one node",
                           path);
}

char *hebb_partial_begin(const HebbTeam *team, const char *path) {
    uint64_t number = hebb_unique_number();
    if (team->rank == 0)
        hebb_remove_partials(path);
    hebb_team_broadcast(team, &number, sizeof number);
    return hebb_partial_path(path, number);
}

HebbStatus hebb_partial_finish(const HebbTeam *team, HebbStatus status, char *partial, const char *path,
                               const char *previous) {
    if (status == HEBB_OK && team->rank == 0)
        hebb_release_space(partial);
    if (status == HEBB_OK)
        status = hebb_team_agree(team, hebb_sync(partial));
    if (team->rank == 0) {
        if (status == HEBB_OK && previous && hebb_exists(path))
            status = hebb_rename(path, previous);
        if (status == HEBB_OK)
            status = hebb_rename(partial, path);
        if (status != HEBB_OK)
            unlink(partial);
    }
    free(partial);
    return hebb_team_agree(team, status);
}
