#include "engine/stimuli.h"

#include <math.h>
#include <string.h>

#include "base/fixed.h"
#include "parallel/sort.h"
#include "engine/engine.h"
#include "network/group.h"

/* Below this probability, spontaneous activation skips from one cell to the next and wakes no other tile. */
#define SPARSE_PROBABILITY (1.0 / 64)

HebbStimuli hebb_stimuli_create(int64_t tiles) {
    return (HebbStimuli){.follows_schedule = true, .last_touch = hebb_allocate(tiles, sizeof(int32_t))};
}

void hebb_stimuli_free(HebbStimuli *input) {
    free(input->active);
    free(input->spikes);
    free(input->order);
    free(input->touches);
    free(input->last_touch);
}

void hebb_stimuli_restart(HebbStimuli *input) {
    input->active_count = input->started = input->order_epoch = 0;
}

void hebb_stimuli_add(HebbStimuli *input, const HebbStimulus *stimulus) {
    input->active =
        hebb_grow(input->active, &input->active_capacity, input->active_count + 1, sizeof(HebbStimulus *));
    input->active[input->active_count++] = stimulus;
}

void hebb_stimuli_add_spike(HebbStimuli *input, HebbInputSpike spike) {
    input->spikes = hebb_grow(input->spikes, &input->spike_capacity, input->spike_count + 1, sizeof spike);
    input->spikes[input->spike_count++] = spike;
}

void hebb_stimuli_sort_spikes(HebbStimuli *input) {
    if (input->spike_count > 0)
        qsort(input->spikes, (size_t)input->spike_count, sizeof *input->spikes, hebb_compare_records);
}

static void touch(HebbEngine *engine, const HebbStimulus *stimulus, int64_t local_tile, int first, int end) {
    HebbStimuli *input = &engine->input;
    input->touches =
        hebb_grow(input->touches, &input->touch_capacity, input->touch_count + 1, sizeof(HebbTouch));
    input->touches[input->touch_count++] =
        (HebbTouch){stimulus, input->last_touch[local_tile], (uint16_t)first, (uint16_t)end};
    input->last_touch[local_tile] = hebb_to_int(input->touch_count);
    hebb_awake_add(&engine->awake, local_tile);
}

static void touch_group(HebbEngine *engine, const HebbStimulus *stimulus, const HebbRanges *cells) {
    if (stimulus->probability == 0)
        return;
    for (HebbGroupWalk walk = hebb_group_walk(engine->network, cells, engine->partition, engine->team.rank);
         hebb_group_next(&walk);)
        touch(engine, stimulus, walk.local_tile, walk.offset, walk.offset + (int)(walk.end - walk.first));
}

static void touch_cell(HebbEngine *engine, int64_t cell) {
    int index;
    int64_t local_tile;
    if (hebb_engine_locate(engine, hebb_cell_tile(engine->network, cell, &index), &local_tile) ==
        engine->team.rank)
        touch(engine, &engine->input.certain, local_tile, index, index + 1);
}

static bool is_on(const HebbStimulus *stimulus, int64_t step) {
    return step >= stimulus->steps.first && step < stimulus->steps.end;
}

static void touch_spontaneous(HebbEngine *engine, const HebbStimulus *stimulus) {
    const HebbNetwork *network = engine->network;
    if (stimulus->probability >= SPARSE_PROBABILITY) {
        HebbRange all = {.first = 0, .end = network->total_cells};
        touch_group(engine, stimulus, &(HebbRanges){.ranges = &all, .count = 1});
        return;
    }
    if (stimulus->probability == 0 || engine->primitives == 0)
        return;
    /* The cells are cut into stretches with a few hits each, so that a rank draws only for those that it
     * needs. */
    const int64_t stretch = (int64_t)fmin(8 / stimulus->probability, (double)network->total_cells);
    const int64_t end = (hebb_engine_primitive(engine, engine->primitives - 1) + 1) * network->cells;
    for (int64_t s = hebb_engine_primitive(engine, 0) * network->cells / stretch; s * stretch < end; s++) {
        HebbRandom random =
            hebb_random(engine->seed, HEBB_PURPOSE('s', 'p', 'o', 'n'), engine->progress.step, s);
        for (int64_t cell = s * stretch;
             (cell += hebb_random_skip(&random, stimulus->probability)) < hebb_min((s + 1) * stretch, end);
             cell++)
            touch_cell(engine, cell);
    }
}

static void touch_presentation(HebbEngine *engine, const HebbSchedule *schedule) {
    HebbStimuli *input = &engine->input;
    const int64_t number = engine->progress.step / schedule->presentation_steps,
                  since = engine->progress.step % schedule->presentation_steps;
    const int64_t epoch = number / schedule->epoch_length + 1;
    if (input->order_epoch != epoch) {
        free(input->order);
        input->order = hebb_duplicate(schedule->epoch, schedule->epoch_length, sizeof *input->order);
        input->order_epoch = epoch;
        HebbRandom random = hebb_random(engine->seed, HEBB_PURPOSE('o', 'r', 'd', 'r'), epoch, 0);
        if (schedule->shuffles)
            hebb_random_shuffle(&random, input->order, schedule->epoch_length);
    }
    const HebbPresentation *presentation =
        &schedule->presentations[input->order[number % schedule->epoch_length]];
    if (since < schedule->stimulus_steps)
        touch_group(engine, &schedule->training, &presentation->early);
    if (since >= presentation->delay && since < presentation->delay + schedule->stimulus_steps)
        touch_group(engine, &schedule->training, &presentation->late);
}

void hebb_stimuli_prepare(HebbEngine *engine) {
    HebbStimuli *input = &engine->input;
    const HebbSchedule *schedule = &engine->plan->schedule;
    const int64_t step = engine->progress.step;
    input->touch_count = 0;
    input->certain =
        (HebbStimulus){.probability = 1, .strength = hebb_to_fixed(engine->plan->model->default_strength)};
    while (input->follows_schedule && input->started < schedule->stimulus_count &&
           schedule->stimuli[input->started].steps.first <= step)
        hebb_stimuli_add(input, &schedule->stimuli[input->started++]);

    int64_t kept = 0;
    for (int64_t i = 0; i < input->active_count; i++) {
        const HebbStimulus *stimulus = input->active[i];
        if (is_on(stimulus, step))
            touch_group(engine, stimulus, stimulus->cells);
        if (stimulus->steps.end > step + 1)
            input->active[kept++] = stimulus;
    }
    input->active_count = kept;
    if (is_on(&schedule->spontaneous, step))
        touch_spontaneous(engine, &schedule->spontaneous);
    if (!input->follows_schedule)
        return;
    if (is_on(&schedule->training, step))
        touch_presentation(engine, schedule);
    for (int64_t i = hebb_lower_bound(input->spikes, input->spike_count, sizeof *input->spikes, step);
         i < input->spike_count && input->spikes[i].step == step; i++)
        touch_cell(engine, input->spikes[i].cell);
}

void hebb_stimuli_apply(HebbEngine *engine, const HebbTile *tile) {
    HebbStimuli *input = &engine->input;
    if (input->touch_count == 0)
        return;
    for (int32_t entry = input->last_touch[tile->local]; entry; entry = input->touches[entry - 1].next) {
        const HebbTouch *touched = &input->touches[entry - 1];
        const HebbStimulus *stimulus = touched->stimulus;
        uint64_t cells[HEBB_TILE_WORDS] = {0};
        HebbRandom random = {0};
        if (stimulus->probability < 1) {
            const uint64_t seed = engine->seed ^ hebb_mix((uint64_t)stimulus->id);
            random = hebb_random(seed, HEBB_PURPOSE('s', 't', 'i', 'm'), stimulus->redraw ? tile->step : 0,
                                 tile->id);
        }
        hebb_random_mask(&random, stimulus->probability, tile->cells, cells);
        for (int w = 0; w < HEBB_TILE_WORDS; w++)
            cells[w] &= hebb_span_word(w, touched->first, touched->end);
        engine->plan->model->stimulate(tile, cells, stimulus->strength);
    }
    input->last_touch[tile->local] = 0;
}
