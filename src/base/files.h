/* Paths, disk space, and writes that survive a crash. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/status.h"

bool hebb_exists(const char *path);
bool hebb_is_folder(const char *path);
bool hebb_is_same_file(const char *one, const char *other); /* false unless both exist */

/* New strings. hebb_path_beside gives `path` as an absolute one, taking it as relative to the folder of
 * `file`, or to the working folder if that is NULL. */
char *hebb_path_beside(const char *file, const char *path);
char *hebb_folder_of(const char *path);

/* As mkdir -p. */
HebbStatus hebb_make_folder(const char *path);

/* The bytes free on the file system that holds the folder; infinite if it will not say. */
double hebb_free_space(const char *folder);

/* Makes sure that the file can grow by `bytes`, and sets the room aside where the file system allows.
 * Parallel HDF5 can hang on a full disk, so this comes before every write. */
HebbStatus hebb_reserve_space(const char *path, double bytes);

/* A number that no other call, process or node has had. */
uint64_t hebb_unique_number(void);

/* The name under which `path` is written until it is whole, in a new string. The number must be unique: a
 * node that caches names, as NFS does, takes a name that it has seen before for the file that had it then. */
char *hebb_partial_path(const char *path, uint64_t number);

/* Removes every such file that a kill has left for `path`. */
void hebb_remove_partials(const char *path);

/* Replaces a file with a new one that holds just a unique number. */
HebbStatus hebb_create_marked(const char *path);

/* Gives back room that was set aside and not used. */
void hebb_release_space(const char *path);

/* Waits until this node's writes to a file or folder are on the disk. */
HebbStatus hebb_sync(const char *path);

/* Tells the system that these bytes of a file will not be read again. */
void hebb_uncache(const char *path, int64_t first, int64_t count);

/* Renames, and syncs the folder. */
HebbStatus hebb_rename(const char *from, const char *to);

/* Replaces a file in one step: a crash leaves the old contents or the new. */
HebbStatus hebb_replace_file(const char *path, const char *text);
