/* What a job will need, worked out without running it. */
#pragma once

#include "io/record_settings.h"
#include "run/start.h"

#define HEBB_LIBRARY_BYTES 2.6e7 /* MPI, HDF5 and their buffers, in one process */

/* What one more copy of a job takes. */
double hebb_job_bytes(const HebbJob *job);

/* Fails as bad input, saying how many nodes it would take, if the job does not fit. Otherwise gives what a
 * rank has left for stored synapses. Collective. */
HebbStatus hebb_check_memory(const HebbSetup *setup, const HebbRecordSettings *record, double *spare_bytes);

/* Warns that an engine is crowded, and says what would help. */
void hebb_explain_crowding(const HebbEngine *engine);

/* The most that the folder of a run can hold. */
double hebb_output_bytes(const HebbPlan *plan, const HebbRecordSettings *record);

/* Validates a job, and describes it as it would run on `ranks` ranks: from the checkpoint of `resumed` unless
 * that is NULL, and with `study_bytes` more on each rank if it is a study. */
HebbStatus hebb_size_job(const HebbJob *job, const HebbFolder *resumed, int ranks, double study_bytes,
                         HebbNode *report);
