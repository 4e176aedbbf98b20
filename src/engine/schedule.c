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

static HebbStatus check_real(const HebbSynapsePlan *plan, const HebbNode *given, const HebbRanges *cells,
                             bool needs_input) {
    for (const HebbPopulation *population = plan->network->populations;
         population < plan->network->populations + plan->network->population_count; population++) {
        const HebbInputForm form = plan->inputs[population - plan->network->populations];
        const int64_t i = hebb_ranges_find(cells, population->first_cell);
        if (i == cells->count || cells->ranges[i].first >= population->first_cell + population->total_cells ||
            needs_input == (form.is_real && form.receptors > 0))
            continue;
        return needs_input
                   ? hebb_fail_at(given->place,
                                  "the cells of \"%s\" take no current, and no weight from a stimulus; "
                                  "remove that key",
                                  population->name)
                   : hebb_fail_at(given->place, "rate_hz needs a weight for the cells of \"%s\"; add one",
                                  population->name);
    }
    return HEBB_OK;
}

/* A step takes the cells to its time from the one before, so a current that starts at the time of step s
 * first acts in step s + 1. */
static void read_current(const HebbNode *given, double step_ms, HebbStimulus *stimulus) {
    stimulus->steps.first++;
    stimulus->steps.end += stimulus->steps.end < INT64_MAX;
    stimulus->wave.amplitude = hebb_real_or(given, "ac.amplitude", 0);
    stimulus->wave.phase = hebb_real_or(given, "ac.phase", 0) / 360;
    stimulus->wave.speed = hebb_real_or(given, "ac.frequency_hz", 0) * step_ms / 1000;
    stimulus->noise.deviation = (float)hebb_real_or(given, "noise.stdev", 0);
    stimulus->noise.steps = hebb_int_or(given, "noise.every_steps", 1);
}

/* For a stimulus that has a rate or a current. */
static HebbStatus check_drive(const HebbNode *given, const HebbStimulus *stimulus) {
    if (!stimulus->redraw)
        return hebb_fail_at(
            hebb_get(given, "redraw")->place,
            "redraw = false keeps the cells that a probability has picked, so it cannot go with %s; "
            "remove it, and choose the cells with ids",
            stimulus->kind == HEBB_CURRENT ? "a current" : "rate_hz");
    if (stimulus->kind != HEBB_PULSE && stimulus->strength == HEBB_FORCING)
        return hebb_fail_at(hebb_get(given, "force")->place,
                            "force = true makes a cell fire, so it cannot go with a %s; keep one",
                            stimulus->kind == HEBB_CURRENT ? "current" : "weight");
    return HEBB_OK;
}

/* Reads `rate_hz`, `weight` and `current`. */
static HebbStatus read_drive(const HebbSynapsePlan *plan, const HebbNode *given, HebbStimulus *stimulus) {
    const HebbNode *rate = hebb_find(given, "rate_hz"), *weight = hebb_find(given, "weight"),
                   *current = hebb_find(given, "current");
    if (rate && current)
        return hebb_fail_at(given->place,
                            "this stimulus has both rate_hz and a current, ac or noise; make it two stimuli");
    if (weight && !rate)
        return hebb_fail_at(weight->place, "a stimulus's weight is that of its Poisson spikes; add rate_hz");
    if (!rate && !current)
        return HEBB_OK;
    const double mean = rate ? rate->number.real * plan->network->job->step_ms / 1000 : 0,
                 most = weight ? HEBB_MOST_POISSON_MEAN : 1;
    if (rate && mean > most)
        return hebb_fail_at(
            rate->place, "rate_hz gives %s spikes on a step, and the limit is %g; lower it, or lower step_ms",
            hebb_show_real(mean).text, most);
    stimulus->kind = current ? HEBB_CURRENT : weight ? HEBB_POISSON : HEBB_PULSE;
    stimulus->probability = stimulus->kind == HEBB_PULSE ? mean : 1;
    stimulus->amount = (float)(current ? current->number.real : hebb_real_or(given, "weight", 0));
    if (current)
        read_current(given, plan->network->job->step_ms, stimulus);
    if (weight)
        stimulus->poisson = hebb_poisson_create(mean);
    const HebbStatus status = check_drive(given, stimulus);
    return status == HEBB_OK ? check_real(plan, given, stimulus->cells, stimulus->kind != HEBB_PULSE)
                             : status;
}

static HebbStatus read_spike_file(const HebbNetwork *network, const HebbNode *given, HebbSpikeFile *file) {
    const HebbNode *primitives = hebb_find(given, "primitives");
    const HebbPopulationSize *population = primitives && network->job->has_populations
                                               ? hebb_job_find_population(network->job, primitives->text)
                                               : NULL;
    *file =
        (HebbSpikeFile){hebb_input_file_read(given, "spikes"), hebb_get_int(given, "start"),
                        population ? &network->populations[population - network->job->populations] : NULL};
    if ((primitives && !population) || hebb_find(given, "cells") || hebb_find(given, "rectangle") ||
        hebb_find(given, "ids"))
        return hebb_fail_at(
            given->place,
            "this stimulus has both a file of spikes and cells of its own; make it two stimuli%s",
            network->job->has_populations ? ", or name one population" : "");
    if (hebb_find(given, "rate_hz") || hebb_find(given, "current") || hebb_find(given, "weight"))
        return hebb_fail_at(
            given->place,
            "this stimulus has both a file of spikes and a rate, weight or current; make it two stimuli");
    return HEBB_OK;
}

static HebbStatus read_stimuli(const HebbSynapsePlan *plan, double default_strength, HebbSchedule *schedule) {
    const HebbNetwork *network = plan->network;
    const HebbNode *list = hebb_find(network->job->root, "stimuli");
    HebbFaults faults = {0};
    schedule->listed_count = hebb_item_count(list);
    schedule->stimuli = hebb_allocate(schedule->listed_count, sizeof *schedule->stimuli);
    schedule->spike_files = hebb_allocate(schedule->listed_count, sizeof *schedule->spike_files);
    schedule->stimulus_cells = hebb_allocate(schedule->listed_count, sizeof *schedule->stimulus_cells);
    schedule->stimulus_spans = hebb_allocate(schedule->listed_count, sizeof *schedule->stimulus_spans);
    for (int64_t i = 0; i < schedule->listed_count; i++) {
        const HebbNode *given = list->children[i];
        const int64_t number = hebb_int_or(given, "number", schedule->next_number);
        schedule->next_number = number + 1;
        if (hebb_find(given, "spikes")) {
            hebb_faults_add(&faults, read_spike_file(network, given,
                                                     &schedule->spike_files[schedule->spike_file_count++]));
            continue;
        }
        /* In a job with trials, the first stimulus may leave its cells to the cases. */
        if (hebb_find(given, "primitives") || hebb_find(given, "cells") || hebb_find(given, "rectangle") ||
            hebb_find(given, "ids") || i > 0 || !hebb_find(network->job->root, "trials"))
            hebb_faults_add(&faults, hebb_group_read_briefly(network, given, &schedule->stimulus_cells[i],
                                                             &schedule->stimulus_spans[i]));
        HebbStimulus *stimulus = &schedule->stimuli[schedule->stimulus_count++];
        *stimulus = read_stimulus(given, number, default_strength);
        stimulus->cells = &schedule->stimulus_cells[i];
        hebb_faults_add(&faults, read_drive(plan, given, stimulus));
    }
    qsort(schedule->stimuli, (size_t)schedule->stimulus_count, sizeof *schedule->stimuli, compare_starts);
    return hebb_faults_finish(&faults);
}

static HebbStatus read_presentation(const HebbNetwork *network, const HebbNode *given,
                                    HebbPresentation *presentation) {
    const HebbNode *delayed = hebb_find(given, "delayed");
    HebbRanges all = {0};
    presentation->delay = hebb_get_int(given, "delay");
    HebbStatus status = delayed ? hebb_group_read(network, given, &all)
                                : hebb_group_read_briefly(network, given, &all, &presentation->span);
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

HebbStatus hebb_schedule_read(const HebbSynapsePlan *plan, double default_strength, HebbSchedule *schedule) {
    const HebbNetwork *network = plan->network;
    const HebbNode *spontaneous = hebb_find(network->job->root, "spontaneous"),
                   *training = hebb_find(network->job->root, "training");
    HebbFaults faults = {0};
    *schedule = (HebbSchedule){.default_strength = default_strength,
                               .certain = {.probability = 1, .strength = hebb_to_fixed(default_strength)}};
    hebb_faults_add(&faults, read_stimuli(plan, default_strength, schedule));
    if (spontaneous)
        schedule->spontaneous = read_stimulus(spontaneous, SPONTANEOUS_ID, default_strength);
    if (training)
        hebb_faults_add(&faults, read_training(network, training, default_strength, schedule));
    return hebb_faults_finish(&faults);
}

HebbStatus hebb_schedule_read_another(const HebbSynapsePlan *plan, const HebbSchedule *schedule,
                                      const HebbNode *given, HebbRanges *cells, HebbStimulus *stimulus) {
    *stimulus = read_stimulus(given, hebb_get_int(given, "number"), schedule->default_strength);
    stimulus->cells = cells;
    const HebbStatus status = hebb_group_read(plan->network, given, cells);
    return status == HEBB_OK ? read_drive(plan, given, stimulus) : status;
}

void hebb_schedule_free(HebbSchedule *schedule) {
    for (int64_t i = 0; i < schedule->listed_count; i++)
        hebb_ranges_free(&schedule->stimulus_cells[i]);
    for (int64_t i = 0; i < schedule->presentation_count; i++) {
        hebb_ranges_free(&schedule->presentations[i].early);
        hebb_ranges_free(&schedule->presentations[i].late);
    }
    for (int64_t i = 0; i < schedule->stimulus_count; i++)
        free(schedule->stimuli[i].poisson.thresholds);
    free(schedule->stimuli);
    free(schedule->spike_files);
    free(schedule->stimulus_cells);
    free(schedule->stimulus_spans);
    free(schedule->presentations);
    free(schedule->epoch);
}

bool hebb_schedule_clears(const HebbSchedule *schedule, int64_t step) {
    return schedule->clears && step > 0 && step <= schedule->training.steps.end &&
           step % schedule->presentation_steps == 0;
}
