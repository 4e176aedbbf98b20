/* results.h5 of a run: its growing datasets and its summary.
 * All calls but hebb_results_read are collective. */
#pragma once

#include "engine/engine.h"
#include "io/folder.h"
#include "io/undo.h"

#define HEBB_RESULTS_FORMAT "hebbsim-results"
#define HEBB_RESULTS_VERSION 1

/* Where a rank's time goes. */
typedef enum {
    HEBB_TIME_SETUP,
    HEBB_TIME_LOADING,
    HEBB_TIME_UPDATE,
    HEBB_TIME_EXCHANGE,
    HEBB_TIME_WAITING,
    HEBB_TIME_WRITING,
    HEBB_TIME_CHECKPOINTS,
    HEBB_TIME_COUNT
} HebbTime;

typedef struct {
    HebbH5 file;
    const HebbFolder *folder;
    HebbUndo undo;                           /* on rank 0 */
    double earlier_seconds[HEBB_TIME_COUNT]; /* of the launches before this one */
    double seconds[HEBB_TIME_COUNT];
} HebbResults;

/* Makes the file, with no datasets of results yet. */
HebbStatus hebb_results_create(HebbResults *results, const HebbFolder *folder, const HebbEngine *engine);

/* Puts the file back as it was at a checkpoint, whose record it takes over, and opens it. */
HebbStatus hebb_results_reopen(HebbResults *results, const HebbFolder *folder, const HebbEngine *engine,
                               HebbUndo *undo);

/* Writes the summary and makes all that was appended visible to readers. */
void hebb_results_publish(HebbResults *results, const HebbEngine *engine, bool complete);

/* Publishes, gets the file safely onto the disk, and brings results->undo up to date. */
HebbStatus hebb_results_secure(HebbResults *results, const HebbEngine *engine);

HebbStatus hebb_results_close(HebbResults *results);

/* What every results file has, a study's too: the format, the kind, the job, and what it was run with. */
void hebb_results_describe(const HebbH5 *file, const char *kind, const HebbJob *job, const HebbTeam *team);

void hebb_results_put_digest(const HebbH5 *file, uint64_t digest);

/* The tables of a study: one column of rows of `width` values, as the dataset group/name;
 * or whole numbers. */
void hebb_results_put_column(const HebbH5 *file, const char *group, const char *name, const double *column,
                             int64_t count, int64_t width);
void hebb_results_put_ints(const HebbH5 *file, const char *path, const int64_t *values, int64_t count);

/* Opens a results file of any kind, for this process alone. `*kind` is a new string. */
HebbStatus hebb_results_read(const char *path, HebbH5 *file, char **kind);

/* Whether that fails because a later release wrote the file. Otherwise a resume can mend it. */
bool hebb_results_are_newer(const char *path);

/* Adds the summary of a run to a report. */
HebbStatus hebb_results_summarise(const HebbH5 *file, HebbNode *report);

/* Gives `take` each row of a run's activity, in the order of the steps. Returns false if they cannot be read,
 * or if it does. */
typedef bool (*HebbActivityReader)(void *context, int64_t step, int64_t primitive, int64_t count);
bool hebb_results_read_activity(const HebbH5 *file, HebbActivityReader take, void *context);
