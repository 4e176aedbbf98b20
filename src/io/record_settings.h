/* What a job asks to have recorded, read and checked. */
#pragma once

#include "engine/plan.h"

typedef struct {
    int64_t steps;
    bool activity;
    HebbRanges spike_cells, state_cells, weight_cells, synapse_cells; /* empty if that is not recorded */
    int64_t state_interval, synapse_interval;
    int64_t weight_interval; /* 0 if mean weights are not recorded */
} HebbRecordSettings;

/* Call hebb_record_settings_free even after a failure. */
HebbStatus hebb_record_settings_read(const HebbPlan *plan, HebbRecordSettings *record);
void hebb_record_settings_free(HebbRecordSettings *record);

/* The most that results.h5 can take: with every cell firing on every step, for that many steps. */
double hebb_record_settings_file_bytes(const HebbRecordSettings *record, const HebbPlan *plan, int64_t steps);

/* The recorder's memory on one rank of a partition. It does not depend on the number of steps. */
double hebb_record_settings_memory(const HebbRecordSettings *record, const HebbPlan *plan,
                                   const HebbDomain *domain, int rank);

/* Whether the state and synapses that are taken between two meetings of the ranks could
 * overfill the buffer. */
bool hebb_record_settings_has_large_frames(const HebbRecordSettings *record, const HebbPlan *plan);

/* About how many synapses end on some cells. */
double hebb_synapses_into(const HebbNetwork *network, const HebbRanges *cells);

/* A rank asks for its rows to be written once they take this much. */
enum { HEBB_RECORDER_BUFFER_BYTES = 2 << 20 };
