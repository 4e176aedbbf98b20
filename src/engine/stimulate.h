/* Turns the schedule into the stimulation of single tiles. Before a step, each stimulus leaves a touch on the
 * tiles that it reaches; the threads then make the draws. */
#pragma once

#include "cells/model.h"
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
} HebbInput;

HebbInput hebb_input_create(int64_t tiles);
void hebb_input_free(HebbInput *input);
void hebb_input_restart(HebbInput *input);

/* Adds a stimulus until the next restart. Every rank adds the same ones, and keeps them until they end. */
void hebb_input_add(HebbInput *input, const HebbStimulus *stimulus);

/* Adds a spike for a cell of this rank. Call hebb_input_sort_spikes after the last. */
void hebb_input_add_spike(HebbInput *input, HebbInputSpike spike);
void hebb_input_sort_spikes(HebbInput *input);

/* Touches and wakes the tiles that the coming step stimulates. */
void hebb_input_prepare(HebbEngine *engine);

/* Stimulates one tile. Many threads call it at once. */
void hebb_input_apply(HebbEngine *engine, const HebbTile *tile);
