#include "engine/schedule.h"

#include "base/fixed.h"
#include "network/group.h"

enum { SPONTANEOUS_ID = -1, TRAINING_ID = -2 };

static HebbStimulus read_stimulus(const HebbNode *given, int64_t id, double default_strength) {

    return (HebbStimulus){
        .steps = hebb_period_read(given),
        .id = id,
        .probability = hebb_get_real(given, "probability"),
        .strength = hebb_int_or(given, "force", false)
                        ? HEBB_FORCING
                        : hebb_to_fixed(hebb_real_or(given, "strength", default_strength)),
        .redraw = hebb_int_or(given, "redraw", true),
    };
}

static int compare_starts(const void *a, const void *b) {
    const HebbStimulus *x = a, *y = b;
    return x->steps.first != y->steps.first ? hebb_compare_int64(&x->steps.first, &y->steps.first)
                                            : hebb_compare_int64(&x->id, &y->id);
}

static HebbStatus read_stimuli(const HebbNetwork *network, double default_strength, HebbSchedule *schedule) {
    const HebbNode *list = hebb_find(network->job->root, "stimuli");
    HebbFaults faults = {0};
    schedule->listed_count = hebb_item_count(list);
    schedule->stimuli = hebb_allocate(schedule->listed_count, sizeof *schedule->stimuli);
    schedule->spike_files = hebb_allocate(schedule->listed_count, sizeof *schedule->spike_files);
    schedule->stimulus_cells = hebb_allocate(schedule->listed_count, sizeof *schedule->stimulus_cells);
    for (int64_t i = 0; i < schedule->listed_count; i++) {
        const HebbNode *given = list->children[i];
        const bool names_cells =
            hebb_find(given, "primitives") || hebb_find(given, "cells") || hebb_find(given, "rectangle");
        if (hebb_find(given, "spikes")) {
            if (names_cells)
                hebb_faults_add(
                    &faults,
                    hebb_fail_at(
                        given->place,
                        "this stimulus has both a file of spikes and cells of its own; make it two stimuli"));
            schedule->spike_files[schedule->spike_file_count++] =
                (HebbSpikeFile){hebb_input_file_read(given, "spikes"), hebb_get_int(given, "start")};
            continue;
        }
        /* In a job with trials, the first stimulus may leave its cells to the cases. */
        if (names_cells || i > 0 || !hebb_find(network->job->root, "trials"))
            hebb_faults_add(&faults, hebb_group_read(network, given, &schedule->stimulus_cells[i]));
        HebbStimulus *stimulus = &schedule->stimuli[schedule->stimulus_count++];
        *stimulus = read_stimulus(given, i, default_strength);
        stimulus->cells = &schedule->stimulus_cells[i];
    }
    qsort(schedule->stimuli, (size_t)schedule->stimulus_count, sizeof *schedule->stimuli, compare_starts);
    return hebb_faults_finish(&faults);
}

static HebbStatus read_presentation(const HebbNetwork *network, const HebbNode *given,
                                    HebbPresentation *presentation) {
    const HebbNode *delayed = hebb_find(given, "delayed");
    HebbRanges all = {0};
    presentation->delay = hebb_get_int(given, "delay");
    HebbStatus status = hebb_group_read(network, given, &all);
    if (status == HEBB_OK && delayed)
        status = hebb_group_of_primitives(network, delayed, hebb_find(given, "cells"), &presentation->late);
    const HebbRanges *late = &presentation->late;
    for (int64_t i = 0; i < all.count; i++) {
        int64_t first = all.ranges[i].first;
        for (int64_t j = hebb_ranges_find(late, first);
             j < late->count && late->ranges[j].first < all.ranges[i].end; j++) {
            hebb_ranges_add(&presentation->early, first, late->ranges[j].first);
            first = late->ranges[j].end;
        }
        hebb_ranges_add(&presentation->early, first, all.ranges[i].end);
    }
    hebb_ranges_free(&all);
    return status;
}

static HebbStatus read_training(const HebbNetwork *network, const HebbNode *given, double default_strength,
                                HebbSchedule *schedule) {
    const HebbNode *list = hebb_get(given, "presentations");
    HebbFaults faults = {0};
    schedule->presentation_steps = hebb_get_int(given, "steps");
    schedule->stimulus_steps = hebb_get_int(given, "stimulus_steps");
    schedule->shuffles = hebb_get_string(given, "order")[0] == 'r';
    schedule->clears = hebb_get_bool(given, "clear");
    schedule->presentation_count = list->count;
    schedule->presentations = hebb_allocate(list->count, sizeof *schedule->presentations);
    for (int64_t i = 0, capacity = 0; i < list->count; i++) {
        HebbPresentation *presentation = &schedule->presentations[i];
        hebb_faults_add(&faults, read_presentation(network, list->children[i], presentation));
        if (presentation->late.count > 0 && presentation->delay >= schedule->presentation_steps)
            hebb_faults_add(
                &faults,
                hebb_fail_at(list->children[i]->place,
                             "this delay outlasts the presentation; shorten it, or raise training.steps"));
        const int64_t repeats = hebb_get_int(list->children[i], "repeats");
        schedule->epoch =
            hebb_grow(schedule->epoch, &capacity, schedule->epoch_length + repeats, sizeof(int64_t));
        for (int64_t repeat = 0; repeat < repeats; repeat++)
            schedule->epoch[schedule->epoch_length++] = i;
    }
    schedule->training = read_stimulus(given, TRAINING_ID, default_strength);
    schedule->training.steps.end =
        hebb_get_int(given, "epochs") * schedule->epoch_length * schedule->presentation_steps;
    return hebb_faults_finish(&faults);
}

HebbStatus hebb_schedule_read(const HebbNetwork *network, double default_strength, HebbSchedule *schedule) {
    const HebbNode *spontaneous = hebb_find(network->job->root, "spontaneous"),
                   *training = hebb_find(network->job->root, "training");
    HebbFaults faults = {0};
    *schedule = (HebbSchedule){.certain = {.probability = 1, .strength = hebb_to_fixed(default_strength)}};
    hebb_faults_add(&faults, read_stimuli(network, default_strength, schedule));
    if (spontaneous)
        schedule->spontaneous = read_stimulus(spontaneous, SPONTANEOUS_ID, default_strength);
    if (training)
        hebb_faults_add(&faults, read_training(network, training, default_strength, schedule));
    return hebb_faults_finish(&faults);
}

void hebb_schedule_free(HebbSchedule *schedule) {
    for (int64_t i = 0; i < schedule->listed_count; i++)
        hebb_ranges_free(&schedule->stimulus_cells[i]);
    for (int64_t i = 0; i < schedule->presentation_count; i++) {
        hebb_ranges_free(&schedule->presentations[i].early);
        hebb_ranges_free(&schedule->presentations[i].late);
    }
    free(schedule->stimuli);
    free(schedule->spike_files);
    free(schedule->stimulus_cells);
    free(schedule->presentations);
    free(schedule->epoch);
}

bool hebb_schedule_clears(const HebbSchedule *schedule, int64_t step) {
    return schedule->clears && step > 0 && step <= schedule->training.steps.end &&
           step % schedule->presentation_steps == 0;
}
