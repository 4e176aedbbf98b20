/* A run's folder: its files, and the lock that keeps two runs from writing to it at once. */
#pragma once

#include "config/job.h"

typedef enum {
    HEBB_FILE_JOB,
    HEBB_FILE_RESULTS,
    HEBB_FILE_CHECKPOINT,
    HEBB_FILE_PREVIOUS, /* the checkpoint before that */
    HEBB_FILE_REFUSED,  /* a checkpoint that could not be used, kept for the user */

    HEBB_FILE_WINNER,
    HEBB_FILE_STOPPED, /* why the last launch stopped early, in one word, for scripts */
    HEBB_FILE_STOP,    /* made by the user, to ask for a clean stop */
    HEBB_FILE_LOCK,
    HEBB_FILE_COUNT
} HebbFile;

typedef struct {
    char *path;
    char *files[HEBB_FILE_COUNT];
    HebbTeam team;
    int lock; /* -1 unless the folder was claimed */
    bool is_new, is_point;
} HebbFolder;

/* For reading. Touches nothing. */
HebbFolder hebb_folder_at(const HebbTeam *team, const char *path);

/* A sweep's folder has the job, this table of the reports, and for each point a run's folder. */
#define HEBB_SWEEP_TABLE "sweep.csv"

/* The folder of a sweep's point. Its `stop` and `stopped` are the sweep's, and it leaves `stop` for the sweep
 * to remove. */
HebbFolder hebb_folder_of_point(const HebbFolder *sweep, int64_t point);

/* Makes the folder if need be, checks that the ranks share it, locks it, and sweeps up what a kill has left.
 * The lock ends with the process, however that ends. Collective. */
HebbStatus hebb_folder_claim(HebbFolder *folder);

/* Also removes a folder that was made for a run that never began. */
void hebb_folder_close(HebbFolder *folder);

/* All of these are collective, and act through rank 0. */
bool hebb_folder_has(const HebbFolder *folder, HebbFile file);
bool hebb_folder_holds_run(const HebbFolder *folder);
bool hebb_folder_holds_sweep(const HebbFolder *folder);
HebbStatus hebb_folder_refuse_sweep(const HebbFolder *folder); /* where a run or a study is wanted */
HebbStatus hebb_folder_clear(const HebbFolder *folder); /* removes just a run's files, but for its job */
HebbStatus hebb_folder_write(const HebbFolder *folder, HebbFile file, const char *text);
HebbStatus hebb_folder_move(const HebbFolder *folder, HebbFile from, HebbFile to);
void hebb_folder_remove(const HebbFolder *folder, HebbFile file);
