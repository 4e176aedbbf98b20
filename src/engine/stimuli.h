/* Turns the schedule into the stimulation of single tiles. Before a step, each stimulus leaves a touch on the
 * tiles that it reaches; the threads then make the draws. */
#pragma once

#include "engine/cell_model.h"
#include "engine/schedule.h"

typedef struct HebbEngine HebbEngine;

typedef struct {
    const HebbStimulus *stimulus;
    int32_t next; /* the tile's previous touch, counted from 1 */
    uint16_t first, end;
} HebbTouch;

typedef struct {
    int64_t step, cell;
} HebbInputSpike;

typedef struct {
    bool follows_schedule; /* a study that gives all the input itself clears this */
    const HebbStimulus **active;
    int64_t active_count, active_capacity, started; /* `started` counts the schedule's stimuli */

    HebbInputSpike *spikes; /* from files: this rank's share, sorted */
    int64_t spike_count, spike_capacity;

    int64_t *order, order_epoch; /* of the presentations; the epoch is counted from 1 */
    HebbStimulus certain;

    HebbTouch *touches;
    int64_t touch_count, touch_capacity;
    int32_t *last_touch; /* of each tile, counted from 1 */
} HebbStimuli;

HebbStimuli hebb_stimuli_create(int64_t tiles);
void hebb_stimuli_free(HebbStimuli *input);
void hebb_stimuli_restart(HebbStimuli *input);

/* Adds a stimulus until the next restart. Every rank adds the same ones, and keeps them until they end. */
void hebb_stimuli_add(HebbStimuli *input, const HebbStimulus *stimulus);

/* Adds a spike for a cell of this rank. Call hebb_stimuli_sort_spikes after the last. */
void hebb_stimuli_add_spike(HebbStimuli *input, HebbInputSpike spike);
void hebb_stimuli_sort_spikes(HebbStimuli *input);

/* Touches and wakes the tiles that the coming step stimulates. */
void hebb_stimuli_prepare(HebbEngine *engine);

/* Stimulates one tile. Many threads call it at once. */
void hebb_stimuli_apply(HebbEngine *engine, const HebbTile *tile);
