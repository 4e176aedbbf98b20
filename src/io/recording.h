/* One kind of thing that a run records. recorder.c lists them. */
#pragma once

#include "engine/engine.h"
#include "io/record_settings.h"
#include "io/row_buffer.h"

/* A recording that is under way. Most kinds have one for the network,
 * and some have one for each population. */
typedef struct {
    const struct HebbRecordingKind *kind;
    HebbEngine *engine;
    const HebbH5 *file;
    const HebbNetwork *network;
    int population;
    HebbRanges cells; /* those that were chosen; of its population, if it has one */
    int64_t interval; /* in steps */
    HebbRowBuffer rows;
    void *own; /* one block, given to free() */
} HebbRecording;

typedef struct HebbRecordingKind {
    bool is_by_population;

    /* Fills in the members from `cells` on. Returns false if the job does not ask for it. */
    bool (*open)(HebbRecording *recording, const HebbRecordSettings *settings);

    /* Makes the empty datasets for a run of that many steps. Collective. */
    void (*create)(const HebbRecording *recording, double steps);

    /* A kind has one of these two. The first is called on every step. The second is called on a settled
     * engine whenever the steps done, less `lag`, are a multiple of the interval, and is given that multiple.
     * It is collective. */
    void (*take_spikes)(HebbRecording *recording, const HebbSpikes *fired);
    void (*take_frame)(HebbRecording *recording, int64_t step);
    int lag;

    /* Optional: what this rank's rows will take in the file, if that is more than they take here. */
    int64_t (*file_bytes)(const HebbRecording *recording);

    /* Appends the rows, and forgets them. Collective. */
    void (*append)(HebbRecording *recording);
} HebbRecordingKind;

extern const HebbRecordingKind hebb_record_totals, hebb_record_population_totals, hebb_record_activity,
    hebb_record_spikes, hebb_record_state, hebb_record_class_means, hebb_record_projection_means,
    hebb_record_synapses;
