/* What a job will need, worked out without running it. */
#pragma once

#include "io/recording.h"
#include "study/start.h"

/* The peak on the busiest rank, with every cell active and before any learning. `recording` may be NULL. */
double hebb_rank_bytes(const HebbPlan *plan, const HebbRecording *recording, const HebbPartition *partition);

/* Fails as bad input, saying how many nodes it would take, if the job does not fit. Otherwise gives what a
 * rank has left for stored synapses. Collective. */
HebbStatus hebb_check_memory(const HebbSetup *setup, const HebbRecording *recording, double *spare_bytes);

/* The most that the folder of a run can hold. */
double hebb_output_bytes(const HebbPlan *plan, const HebbRecording *recording);

/* Validates a job, and describes it as it would run on `ranks` ranks. */
HebbStatus hebb_size_job(const HebbJob *job, int ranks, HebbNode *report);
