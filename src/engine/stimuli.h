/* Turns the schedule into the stimulation of single tiles. Before a step, each stimulus leaves a touch on the
 * tiles that it reaches; the threads then make the draws. */
#pragma once

#include "engine/cell_model.h"
#include "engine/schedule.h"
#include "network/awake.h"
#include "network/domain.h"

typedef struct {
    const HebbStimulus *stimulus;
    int32_t tile; /* local */
    int32_t next; /* the tile's previous touch, counted from 1 */
    uint16_t first, end;
} HebbTouch;

typedef struct {
    int64_t step, cell;
} HebbInputSpike;

/* One thread's draws of spontaneous activation. */
typedef struct {
    _Alignas(64) HebbRanges own; /* the cells that it draws for */
    int64_t *cells;              /* local tile * HEBB_TILE_CELLS + cell */
    int64_t count, capacity, draws, first_touch;
} HebbPicks;

typedef struct {
    const HebbSchedule *schedule;
    const HebbDomain *domain;
    HebbAwake *awake; /* to which it adds the tiles that it touches */
    uint64_t seed;
    bool follows_schedule; /* a study that gives all the input itself clears this */
    const HebbStimulus **active;
    int64_t active_count, active_capacity, started; /* `started` counts the schedule's stimuli */

    HebbInputSpike *spikes; /* from files: this rank's share */
    int64_t spike_count, spike_capacity, sorted_spikes;

    int64_t *order, order_epoch; /* of the presentations; the epoch is counted from 1 */

    HebbPicks *picks;
    double log_failure; /* of a spontaneous draw */
    int64_t draws, lookups;

    HebbTouch *touches;
    int64_t touch_count, touch_capacity;
    /* The first touches are those of the active stimuli, and hold for some steps. */
    int64_t steady_count;
    HebbRange steady_steps;

    int32_t *last_touch; /* of each tile, counted from 1 */
} HebbStimuli;

HebbStimuli hebb_stimuli_create(const HebbSchedule *schedule, const HebbDomain *domain, HebbAwake *awake);
void hebb_stimuli_free(HebbStimuli *stimuli);
void hebb_stimuli_restart(HebbStimuli *stimuli, uint64_t seed);

/* Adds a stimulus until the next restart. Every rank adds the same ones, and keeps them until they end. */
void hebb_stimuli_add(HebbStimuli *stimuli, const HebbStimulus *stimulus);

/* Adds a spike for a cell of this rank. */
void hebb_stimuli_add_spike(HebbStimuli *stimuli, HebbInputSpike spike);

/* Whether the coming step has no stimulus on any rank, leaving aside files of spikes. */
bool hebb_stimuli_are_off(const HebbStimuli *stimuli, int64_t step);

/* Touches and wakes the tiles that the coming step stimulates. */
void hebb_stimuli_prepare(HebbStimuli *stimuli, int64_t step);

/* Gives a tile one of its touches, of the kind HEBB_PULSE. Many threads call it at once. */
void hebb_stimuli_pulse(const HebbStimuli *stimuli, const HebbTouch *touched, const HebbCellModel *model,
                        const HebbTile *tile);
