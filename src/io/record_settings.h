/* What a job asks to have recorded, read and checked. */
#pragma once

#include "engine/plan.h"

typedef struct {
    int64_t steps;
    bool activity;
    HebbRanges spike_cells, state_cells, weight_cells; /* each is empty if that is not recorded */
    int64_t weight_interval;                           /* 0 if weights are not recorded */
} HebbRecordSettings;

/* Call hebb_record_settings_free even after a failure. */
HebbStatus hebb_record_settings_read(const HebbPlan *plan, HebbRecordSettings *record);
void hebb_record_settings_free(HebbRecordSettings *record);

/* The most that results.h5 can take: with every cell firing on every step, for that many steps. */
double hebb_record_settings_file_bytes(const HebbRecordSettings *record, const HebbPlan *plan, int64_t steps);

/* The recorder's memory on a rank that owns that many primitives. It does not depend on the number of steps.
 */
double hebb_record_settings_memory(const HebbRecordSettings *record, const HebbPlan *plan, int64_t primitives,
                                   int ranks);

/* A rank asks for its rows to be written once they take this much. */
enum { HEBB_RECORDER_BUFFER_BYTES = 2 << 20, HEBB_RECORDER_PIECE_ROWS = 1 << 18 };
