/* A simulation that is steered from outside, between its steps. include/hebbsim/live.h gives the contract of
 * each call. Here they are all collective, and trust the ranks to give the same arguments. */
#pragma once

#include "run/live_data.h"

/* These three fill one that is zeroed but for its team. Call hebb_live_free even after a failure. The first
 * takes over the job. */
HebbStatus hebb_live_start(HebbLive *live, HebbJob *job);
HebbStatus hebb_live_load(HebbLive *live, const char *path, HebbSettings settings);
HebbStatus hebb_live_copy(HebbLive *from, HebbLive *to);
void hebb_live_free(HebbLive *live);

HebbStatus hebb_live_run(HebbLive *live, int64_t steps, const HebbRunOptions *options);
HebbStatus hebb_live_reset(HebbLive *live);
HebbStatus hebb_live_take_over(HebbLive *live, HebbLive *old);
HebbStatus hebb_live_stimulate(HebbLive *live, const char *keys);
HebbStatus hebb_live_set(HebbLive *live, HebbSettings settings);

/* Moves the added stimuli into the job's list, as saving and loading would. */
HebbStatus hebb_live_list_stimuli(HebbLive *live);

/* With NULL keys, all cells. */
HebbStatus hebb_live_choose(const HebbLive *live, const char *keys, HebbRanges *cells);
HebbStatus hebb_live_get_state(HebbLive *live, const char *field, const int64_t *ids, int64_t count,
                               double *values);
HebbStatus hebb_live_set_state(HebbLive *live, const char *field, const int64_t *ids, int64_t count,
                               const double *values);

/* Gives a new array. */
HebbStatus hebb_live_weights(HebbLive *live, const char *keys, const char *name, HebbConnection **connections,
                             int64_t *count);
HebbStatus hebb_live_set_weights(HebbLive *live, const HebbConnection *connections, int64_t count);

HebbStatus hebb_live_record(HebbLive *live, const char *path, bool replaces);
HebbStatus hebb_live_end_record(HebbLive *live);
HebbStatus hebb_live_save(HebbLive *live, const char *path, bool replaces);

/* ---- What the files live_*.c share ---- */

static inline int64_t hebb_live_steps(const HebbLive *live) {
    return hebb_engine_progress(live->engine)->step;
}

/* Fails if the learned weights have no more room. The second also settles the engine. */
HebbStatus hebb_live_check_room(const HebbLive *live);
HebbStatus hebb_live_settle(HebbLive *live);

/* Fails unless every rank can hold this many more bytes of `what`. */
HebbStatus hebb_live_check_memory(const HebbLive *live, double bytes, const char *what);

/* A copy of the job's tree, with the added stimuli in its list. */
HebbNode *hebb_live_whole_job(const HebbLive *live);

/* With a NULL folder, forgets it. */
void hebb_live_set_origin(HebbLive *live, const HebbFolder *folder, const HebbUndo *undo);

/* A checkpoint in the folder to which it records. */
HebbStatus hebb_live_checkpoint(HebbLive *live);

/* Every rank's items, one after another, in a new array. Their size must be a multiple of 8 bytes. */
void *hebb_live_gather(const HebbLive *live, const void *items, size_t item_bytes, int64_t *count);

/* Where this rank keeps a field of some cells. */
typedef struct {
    struct HebbCellField {
        int64_t index, local_tile; /* the first is its place among those that were asked for */
        int cell, field;
        bool is_real;
        const int32_t *value;
    } * own;
    int64_t own_count;
    bool are_real; /* on every rank, so that they can be read without settling the engine */
} HebbCellFields;

/* Free `own` even after a failure. */
HebbStatus hebb_live_find_fields(const HebbLive *live, const char *field, const int64_t *ids, int64_t count,
                                 HebbCellFields *fields);

/* Fills a row with this rank's values, and elsewhere with 0. The second gives every rank the rest. */
void hebb_live_read_fields(const HebbCellFields *fields, int64_t count, double *values);
void hebb_live_share_values(const HebbLive *live, double *values, int64_t count);
