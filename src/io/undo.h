/* Lets a results file be put back exactly as it was at a checkpoint.
 *
 * HDF5 rewrites its metadata in place, so a kill can tear it, and shrinking datasets in parallel is unsafe.
 * But results only grow, and a chunk never moves. So a checkpoint keeps the file's length and a copy of all
 * its bytes that are not in chunks: some kilobytes. Writing those back, and cutting the file to that length,
 * undoes whatever came after, without asking HDF5 to read anything that may be damaged.
 *
 * These are for one process, while the file is closed. */
#pragma once

#include "io/h5.h"

/* The dataset that tells one run's results from another's. It must never be rewritten. */
#define HEBB_RUN_ID_PATH "/run/id"

/* Starts zeroed. */
typedef struct {
    char *bytes;
    int64_t count;
} HebbUndo;

/* Replaces the record of an earlier state of the file, if there is one, with that of its present state. */
HebbStatus hebb_undo_update(HebbUndo *undo, const char *path);

/* Fails as bad input, and changes nothing, if this is not the file or is cut short.
 * Can safely be repeated. */
HebbStatus hebb_undo_apply(const HebbUndo *undo, const char *path);
