/* Makes sure that a path means the same file to every rank. It may not: the folder may be each node's own, or
 * a node may remember which file had the name before. All calls are collective, and fail as bad input. */
#pragma once

#include "parallel/team.h"

/* Fails at once unless every rank sees what rank 0 writes in the folder. */
HebbStatus hebb_require_shared_folder(const HebbTeam *team, const char *folder);

/* Returns once every rank finds under `path` what rank 0 does. Nothing may be writing to the file. */
HebbStatus hebb_require_same_file(const HebbTeam *team, const char *path);

/* Removes what a kill has left of earlier tries at `path`, and gives all ranks a new hebb_partial_path. */
char *hebb_partial_begin(const HebbTeam *team, const char *path);

/* If `status` is HEBB_OK, gets the closed file onto the disk and names it `path`; a file that had that name
 * becomes `previous`, unless that is NULL. Otherwise removes it. Frees `partial`, and returns the outcome. */
HebbStatus hebb_partial_finish(const HebbTeam *team, HebbStatus status, char *partial, const char *path,
                               const char *previous);
