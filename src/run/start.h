/* From a plan to an engine that is ready to step. All calls are collective. */
#pragma once

#include "io/checkpoint.h"

/* A plan, sized with any file of synapses, and its partition over the team. It must not move. */
typedef struct {
    HebbPlan plan;
    HebbDomain domain;
    HebbSavedSizes saved; /* of the checkpoint that its synapses will come from, if any */
    double input_spikes;  /* expected, in the job's files */
} HebbSetup;

/* `resumed` is the folder whose checkpoint it will go on from, or NULL. The job's files may then be gone.
 * Call hebb_setup_free even after a failure. */
HebbStatus hebb_setup_create(HebbSetup *setup, const HebbJob *job, const HebbTeam *team,
                             const HebbFolder *resumed);

/* The last part of that, for a setup that has its plan: the partition for `ranks`, and the saved sizes. */
HebbStatus hebb_setup_partition(HebbSetup *setup, const HebbTeam *team, int ranks, const HebbFolder *resumed);
void hebb_setup_free(HebbSetup *setup);

/* An engine at step 0, with its wiring drawn, imported or taken from a trained run, and its input spikes. */
HebbStatus hebb_start_engine(const HebbSetup *setup, HebbEngine **engine);

/* An engine as a checkpoint left it. */
HebbStatus hebb_load_engine(const HebbSetup *setup, const char *path, const HebbCheckpointHeader *header,
                            HebbEngine **engine);

/* Tries the folder's checkpoint and then the previous one, until `use` takes one. It refuses a damaged one by
 * failing as bad input with `*is_damaged` left true. With no checkpoint at all, `*found` is false.
 * A refused file is named in a warning, and is moved aside if `tidies`. */
typedef HebbStatus (*HebbCheckpointUser)(void *context, const char *path, HebbCheckpointHeader *header,
                                         bool *is_damaged);
HebbStatus hebb_use_checkpoint(const HebbFolder *folder, bool tidies, HebbCheckpointUser use, void *context,
                               bool *found);

/* The job of the run in a folder, with overrides. */
HebbStatus hebb_load_folder_job(const HebbFolder *folder, HebbSettings settings, HebbJob **job);

typedef enum { HEBB_START_NEW, HEBB_START_RESUME, HEBB_START_FORCE } HebbStartMode;

/* Claims the folder. Fails if it holds a run that `mode` does not allow for, or, on a resume,
 * another job's. */
HebbStatus hebb_claim_for_job(HebbFolder *folder, const HebbJob *job, HebbJobKind kind, HebbStartMode mode,
                              bool *resumes);

/* Call once nothing can be refused any more. Removes the folder's old run if `clears`, and writes the job. */
HebbStatus hebb_begin_in_folder(const HebbFolder *folder, const HebbJob *job, bool clears);
