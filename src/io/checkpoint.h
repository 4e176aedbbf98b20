/* checkpoint.h5. It does not depend on the partition, so it can be read on any number of ranks.
 * Collective. */
#pragma once

#include "engine/engine.h"
#include "io/folder.h"
#include "io/undo.h"

#define HEBB_CHECKPOINT_FORMAT "hebbsim-checkpoint"
#define HEBB_CHECKPOINT_VERSION 2

/* The small parts of a checkpoint. A study's has no others: its `progress` counts trials, which are its
 * `extra`. */
typedef struct {
    HebbJob *job;
    HebbProgress progress;
    int64_t kind;   /* a HebbJobKind */
    HebbUndo extra; /* on rank 0. For a run, how to put its results back. */
    char *inputs;   /* on rank 0: hebb_inputs_describe of the files as they were read; may be NULL */
} HebbCheckpointHeader;

/* Writes a new file, and makes it the checkpoint once it is whole. `engine` is NULL for a
 * study. */
HebbStatus hebb_checkpoint_write(const HebbFolder *folder, const HebbCheckpointHeader *header,
                                 HebbEngine *engine);

/* Both fail as bad input, naming the file, if it is damaged, foreign or too new. */
HebbStatus hebb_checkpoint_read_header(const HebbTeam *team, const char *path, HebbCheckpointHeader *header);
void hebb_checkpoint_header_free(HebbCheckpointHeader *header);

/* Fills a new engine. With a NULL header it takes only the synapses.
 * After a failure the engine is of no use. */
HebbStatus hebb_checkpoint_load(const char *path, const HebbCheckpointHeader *header, HebbEngine *engine);

/* What a checkpoint's stored synapses will take in memory. */
typedef struct {
    double bytes, rank_bytes, tile_bytes; /* in all, on the rank that gets most, and of the largest tile */
} HebbSavedSizes;

/* All 0 if the folder has no checkpoint that can be read: loading it will say why. */
HebbSavedSizes hebb_checkpoint_sizes(const HebbFolder *folder, const HebbNetwork *network,
                                     const HebbPartition *partition);

/* The most that a checkpoint can take. */
double hebb_checkpoint_bytes(const HebbPlan *plan);
