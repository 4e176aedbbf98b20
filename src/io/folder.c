#include "io/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "base/files.h"
#include "base/machine.h"
#include "io/shared_files.h"
#include "parallel/watchdog.h"

/* Rank 0 holds the first byte of the lock file alone. All ranks share the second, so that a new run also
 * waits for the last rank of a killed one. */
enum { OWNER_BYTE, WRITERS_BYTE };

/* The ranks of a launcher that was killed take a second or two to notice. */
#define PATIENCE_SECONDS 3.0

HebbFolder hebb_folder_at(const HebbTeam *team, const char *path) {
    static const char *const names[HEBB_FILE_COUNT] = {HEBB_JOB_FILE,
                                                       "results.h5",
                                                       "checkpoint.h5",
                                                       "checkpoint.previous.h5",
                                                       "checkpoint.refused.h5",

                                                       "winner.cfg",
                                                       "stopped",
                                                       "stop",
                                                       "lock"};
    HebbFolder folder = {.path = hebb_copy_string(path), .team = *team, .lock = -1};
    for (size_t end = strlen(path); end > 1 && path[end - 1] == '/'; end--)
        folder.path[end - 1] = '\0';
    for (int i = 0; i < HEBB_FILE_COUNT; i++)
        folder.files[i] = hebb_format("%s/%s", folder.path, names[i]);
    return folder;
}

HebbFolder hebb_folder_of_point(const HebbFolder *sweep, int64_t point) {
    char *path = hebb_format("%s/%" PRId64, sweep->path, point);
    HebbFolder folder = hebb_folder_at(&sweep->team, path);
    free(path);
    folder.is_point = true;
    for (HebbFile file = HEBB_FILE_STOPPED; file <= HEBB_FILE_STOP; file++) {
        free(folder.files[file]);
        folder.files[file] = hebb_copy_string(sweep->files[file]);
    }
    return folder;
}

/* Returns false only if another process holds the byte. */
static bool try_lock(const HebbFolder *folder, int byte, short type) {
    struct flock lock = {.l_type = type, .l_whence = SEEK_SET, .l_start = byte, .l_len = 1};
    if (fcntl(folder->lock, F_SETLK, &lock) == 0)
        return true;
    if (errno == EAGAIN || errno == EACCES)
        return false;
    hebb_warn("%s: this file system has no locks (%s); see that only one run writes here", folder->path,
              strerror(errno));
    return true;
}

static HebbStatus open_lock(HebbFolder *folder) {
    folder->lock = open(folder->files[HEBB_FILE_LOCK], O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (folder->lock >= 0 && access(folder->path, W_OK) == 0)
        return HEBB_OK;
    return hebb_fail(HEBB_BAD_INPUT,
                     "%s: cannot write in this folder: %s; choose one that every node can write to",
                     folder->path, strerror(errno));
}

/* What a kill could leave under release 1.0.0: its one partial name, and the side files of MPI-IO. */
static void remove_released_strays(const HebbFolder *folder) {
    DIR *listing = opendir(folder->path);
    for (const struct dirent *entry; listing && (entry = readdir(listing));)
        if (fnmatch("@(partial.h5|@(partial|results).h5.?(meta)data.+([0-9]))", entry->d_name,
                    FNM_EXTMATCH) == 0)
            unlinkat(dirfd(listing), entry->d_name, 0);
    if (listing)
        closedir(listing);
}

static HebbStatus take_ownership(HebbFolder *folder) {
    folder->is_new = !hebb_exists(folder->path);
    HebbStatus status = hebb_make_folder(folder->path);
    if (status == HEBB_OK)
        status = open_lock(folder);
    if (status != HEBB_OK)
        return status;
    for (const double deadline = hebb_clock() + PATIENCE_SECONDS;
         !try_lock(folder, OWNER_BYTE, F_WRLCK) || !try_lock(folder, WRITERS_BYTE, F_WRLCK);) {
        if (hebb_clock() > deadline) {
            close(folder->lock);
            folder->lock = -1;
            return hebb_fail(
                HEBB_BAD_INPUT,
                "%s: locked, because another run is using this folder; wait for it to end, or choose another",
                folder->path);
        }
        usleep(50000);
    }
    try_lock(folder, WRITERS_BYTE, F_RDLCK);
    for (int i = 0; i < HEBB_FILE_COUNT; i++)
        hebb_remove_partials(folder->files[i]);
    remove_released_strays(folder);
    return HEBB_OK;
}

HebbStatus hebb_folder_claim(HebbFolder *folder) {
    HebbStatus status =
        hebb_team_agree(&folder->team, folder->team.rank == 0 ? take_ownership(folder) : HEBB_OK);
    if (status == HEBB_OK)
        status = hebb_require_shared_folder(&folder->team, folder->path);
    if (status == HEBB_OK && folder->team.rank != 0 && (status = open_lock(folder)) == HEBB_OK)
        try_lock(folder, WRITERS_BYTE, F_RDLCK);
    if (status == HEBB_OK && folder->team.ranks > 1)
        hebb_watchdog_use(folder->path);
    return hebb_team_agree(&folder->team, status);
}

void hebb_folder_close(HebbFolder *folder) {
    if (folder->lock >= 0 && folder->is_new && !hebb_exists(folder->files[HEBB_FILE_JOB])) {
        unlink(folder->files[HEBB_FILE_LOCK]);
        rmdir(folder->path);
    }
    if (folder->lock >= 0)
        close(folder->lock);
    for (int i = 0; i < HEBB_FILE_COUNT; i++)
        free(folder->files[i]);
    free(folder->path);
}

bool hebb_folder_has(const HebbFolder *folder, HebbFile file) {
    bool exists = folder->team.rank == 0 && hebb_exists(folder->files[file]);
    hebb_team_broadcast(&folder->team, &exists, sizeof exists);
    return exists;
}

bool hebb_folder_holds_run(const HebbFolder *folder) {
    bool holds = false;
    for (HebbFile file = HEBB_FILE_JOB; file <= HEBB_FILE_PREVIOUS && !holds; file++)
        holds = hebb_folder_has(folder, file);
    return holds;
}

bool hebb_folder_holds_sweep(const HebbFolder *folder) {
    char *table = hebb_format("%s/" HEBB_SWEEP_TABLE, folder->path);
    bool holds = folder->team.rank == 0 && hebb_exists(table) && hebb_exists(folder->files[HEBB_FILE_JOB]) &&
                 !hebb_exists(folder->files[HEBB_FILE_RESULTS]) &&
                 !hebb_exists(folder->files[HEBB_FILE_CHECKPOINT]);
    free(table);
    hebb_team_broadcast(&folder->team, &holds, sizeof holds);
    return holds;
}

HebbStatus hebb_folder_refuse_sweep(const HebbFolder *folder) {
    if (!hebb_folder_holds_sweep(folder))
        return HEBB_OK;
    return hebb_fail(HEBB_BAD_INPUT, "%s: this folder holds a sweep; give one of its points, such as %s/0",
                     folder->path, folder->path);
}

HebbStatus hebb_folder_clear(const HebbFolder *folder) {
    HebbStatus status = HEBB_OK;
    /* Checkpoints go before the results that they rest on. The job is replaced, never removed. */
    for (int file = HEBB_FILE_STOPPED; folder->team.rank == 0 && file > HEBB_FILE_JOB && status == HEBB_OK;
         file--)
        if (unlink(folder->files[file]) != 0 && errno != ENOENT)
            status = hebb_fail(HEBB_FAILED, "%s: cannot remove: %s", folder->files[file], strerror(errno));
    return hebb_team_agree(&folder->team, status);
}

HebbStatus hebb_folder_write(const HebbFolder *folder, HebbFile file, const char *text) {
    return hebb_team_agree(&folder->team,
                           folder->team.rank == 0 ? hebb_replace_file(folder->files[file], text) : HEBB_OK);
}

HebbStatus hebb_folder_move(const HebbFolder *folder, HebbFile from, HebbFile to) {
    const bool acts = folder->team.rank == 0 && hebb_exists(folder->files[from]);
    return hebb_team_agree(&folder->team,
                           acts ? hebb_rename(folder->files[from], folder->files[to]) : HEBB_OK);
}

void hebb_folder_remove(const HebbFolder *folder, HebbFile file) {
    if (folder->team.rank == 0 && !(folder->is_point && file == HEBB_FILE_STOP))
        unlink(folder->files[file]);
    hebb_team_agree(&folder->team, HEBB_OK);
}
