#include "engine/stimuli.h"

#include <math.h>
#include <string.h>

#include "base/bits.h"
#include "base/fixed.h"
#include "network/group.h"
#include "parallel/sort.h"

/* Below this probability, spontaneous activation skips from one cell to the next and wakes no other tile. */
#define SPARSE_PROBABILITY (1.0 / 64)

HebbStimuli hebb_stimuli_create(const HebbSchedule *schedule, const HebbDomain *domain, HebbAwake *awake) {
    const int threads = domain->team.threads;
    HebbStimuli stimuli = {schedule,
                           domain,
                           awake,
                           .follows_schedule = true,
                           .picks = hebb_map(threads, sizeof(HebbPicks)),
                           .last_touch = hebb_allocate(domain->tiles, sizeof(int32_t))};
    if (schedule->spontaneous.probability == 0)
        return stimuli;
    stimuli.log_failure = hebb_log_failure(schedule->spontaneous.probability);
    for (int thread = 0; thread < threads; thread++) {
        for (int64_t i = hebb_share(domain->primitives, thread, threads);
             i < hebb_share(domain->primitives, thread + 1, threads); i++) {
            const int64_t primitive = hebb_domain_primitive(domain, i);
            hebb_ranges_add(&stimuli.picks[thread].own, hebb_primitive_first_cell(domain->network, primitive),
                            hebb_primitive_first_cell(domain->network, primitive + 1));
        }
        hebb_ranges_sort(&stimuli.picks[thread].own);
    }
    return stimuli;
}

void hebb_stimuli_free(HebbStimuli *stimuli) {
    for (int thread = 0; thread < stimuli->domain->team.threads; thread++) {
        hebb_ranges_free(&stimuli->picks[thread].own);
        free(stimuli->picks[thread].cells);
    }
    hebb_unmap(stimuli->picks, stimuli->domain->team.threads, sizeof(HebbPicks));
    free(stimuli->active);
    free(stimuli->spikes);
    free(stimuli->order);
    free(stimuli->touches);
    free(stimuli->last_touch);
}

void hebb_stimuli_restart(HebbStimuli *stimuli, uint64_t seed) {
    stimuli->seed = seed;
    stimuli->steady_steps = (HebbRange){0};
    stimuli->follows_schedule = true;
    stimuli->active_count = stimuli->started = stimuli->order_epoch = 0;
}

static bool comes_before(const HebbStimulus *a, const HebbStimulus *b) {
    return a->steps.first != b->steps.first ? a->steps.first < b->steps.first : a->id < b->id;
}

/* They stay in the schedule's order, since that of a sum of floats matters. */
void hebb_stimuli_add(HebbStimuli *stimuli, const HebbStimulus *stimulus) {
    stimuli->active = hebb_grow(stimuli->active, &stimuli->active_capacity, stimuli->active_count + 1,
                                sizeof(HebbStimulus *));
    int64_t place = stimuli->active_count++;
    for (; place > 0 && comes_before(stimulus, stimuli->active[place - 1]); place--)
        stimuli->active[place] = stimuli->active[place - 1];
    stimuli->active[place] = stimulus;
    stimuli->steady_steps = (HebbRange){0};
}

void hebb_stimuli_add_spike(HebbStimuli *stimuli, HebbInputSpike spike) {
    stimuli->spikes =
        hebb_grow(stimuli->spikes, &stimuli->spike_capacity, stimuli->spike_count + 1, sizeof spike);
    stimuli->spikes[stimuli->spike_count++] = spike;
}

static void reserve_touches(HebbStimuli *stimuli, int64_t count) {
    if (count > stimuli->touch_capacity)
        stimuli->touches =
            hebb_grow(stimuli->touches, &stimuli->touch_capacity, hebb_to_int(count), sizeof(HebbTouch));
}

/* Puts a touch at the head of its tile's chain. */
static void place_touch(HebbStimuli *stimuli, int64_t place, HebbTouch touch) {
    touch.next = stimuli->last_touch[touch.tile];
    stimuli->touches[place] = touch;
    stimuli->last_touch[touch.tile] = (int32_t)place + 1;
}

static void touch(HebbStimuli *stimuli, const HebbStimulus *stimulus, int64_t local_tile, int first,
                  int end) {
    reserve_touches(stimuli, stimuli->touch_count + 1);
    place_touch(stimuli, stimuli->touch_count++,
                (HebbTouch){stimulus, (int32_t)local_tile, 0, (uint16_t)first, (uint16_t)end});
}

static void touch_group(HebbStimuli *stimuli, const HebbStimulus *stimulus, const HebbRanges *cells,
                        HebbRange span) {
    HebbGroupWalk walk = {.domain = stimuli->domain, .cells = cells, .span = span};
    while (stimulus->probability != 0 && hebb_group_next(&walk))
        touch(stimuli, stimulus, walk.local_tile, walk.offset, walk.offset + (int)(walk.end - walk.first));
    stimuli->lookups += walk.lookups;
}

/* A study may copy one of the job's stimuli and give it other cells, to which the span does not apply. */
static HebbRange span_of(const HebbSchedule *schedule, const HebbStimulus *stimulus) {
    const int64_t id = stimulus->id;
    return id >= 0 && id < schedule->listed_count && stimulus->cells == &schedule->stimulus_cells[id]
               ? schedule->stimulus_spans[id]
               : (HebbRange){0};
}

static void touch_cell(HebbStimuli *stimuli, int64_t cell) {
    int index;
    int64_t local_tile;
    if (hebb_domain_locate(stimuli->domain, hebb_cell_tile(stimuli->domain->network, cell, &index),
                           &local_tile) == stimuli->domain->team.rank)
        touch(stimuli, &stimuli->schedule->certain, local_tile, index, index + 1);
}

static bool is_on(const HebbStimulus *stimulus, int64_t step) {
    return step >= stimulus->steps.first && step < stimulus->steps.end;
}

static void pick(const HebbDomain *domain, HebbPicks *picks, int64_t cell) {
    if (picks->count == picks->capacity)
        picks->cells = hebb_grow(picks->cells, &picks->capacity, picks->count + 1, sizeof *picks->cells);
    int index;
    int64_t local_tile;
    hebb_domain_locate(domain, hebb_cell_tile(domain->network, cell, &index), &local_tile);
    picks->cells[picks->count++] = local_tile * HEBB_TILE_CELLS + index;
}

/* Lists the cells that spontaneous activation picks among a thread's own. The network is cut into stretches
 * with a few hits each, so that it draws only for those that it needs, and once for each. */
static void draw_spontaneous(const HebbStimuli *stimuli, HebbPicks *picks, int64_t step) {
    const double probability = stimuli->schedule->spontaneous.probability, log_failure = stimuli->log_failure;
    const int64_t stretch = (int64_t)fmin(8 / probability, (double)stimuli->domain->network->total_cells);
    const HebbRanges *own = &picks->own;
    for (int64_t i = 0, s = 0; i < own->count; i = hebb_ranges_find(own, ++s * stretch)) {
        if (own->ranges[i].first >= (s + 1) * stretch)
            s = own->ranges[i].first / stretch;
        HebbRandom random = hebb_random(stimuli->seed, HEBB_PURPOSE('s', 'p', 'o', 'n'), step, s);
        for (int64_t cell = s * stretch; i < own->count && own->ranges[i].first < (s + 1) * stretch; cell++) {
            picks->draws++;
            if ((cell += hebb_random_skip(&random, log_failure)) >= (s + 1) * stretch)
                break;
            if (cell >= own->ranges[i].end)
                i = hebb_ranges_find(own, cell);
            if (i < own->count && cell >= own->ranges[i].first)
                pick(stimuli->domain, picks, cell);
        }
    }
}

static void touch_picks(HebbStimuli *stimuli, HebbPicks *picks) {
    for (int64_t i = 0; i < picks->count; i++) {
        const uint16_t cell = (uint16_t)(picks->cells[i] % HEBB_TILE_CELLS);
        place_touch(stimuli, picks->first_touch + i,
                    (HebbTouch){&stimuli->schedule->certain, (int32_t)(picks->cells[i] / HEBB_TILE_CELLS), 0,
                                cell, (uint16_t)(cell + 1)});
    }
    picks->count = picks->draws = 0;
}

static void touch_spontaneous(HebbStimuli *stimuli, const HebbStimulus *stimulus, int64_t step) {
    const HebbDomain *domain = stimuli->domain;
    const int threads = domain->team.threads;
    if (stimulus->probability >= SPARSE_PROBABILITY) {
        HebbRange all = {.first = 0, .end = domain->network->total_cells};
        touch_group(stimuli, stimulus, &(HebbRanges){.ranges = &all, .count = 1}, (HebbRange){0});
        return;
    }
    if (stimulus->probability == 0)
        return;
    const bool is_much = threads > 1 && stimulus->probability * (double)domain->tiles > 0.5;
#pragma omp parallel for num_threads(threads) schedule(static) if (is_much)
    for (int thread = 0; thread < threads; thread++)
        draw_spontaneous(stimuli, &stimuli->picks[thread], step);
    for (HebbPicks *picks = stimuli->picks; picks < stimuli->picks + threads; picks++) {
        picks->first_touch = stimuli->touch_count;
        stimuli->touch_count += picks->count;
        stimuli->draws += picks->draws;
    }
    reserve_touches(stimuli, stimuli->touch_count);
#pragma omp parallel for num_threads(threads) schedule(static) if (is_much)
    for (int thread = 0; thread < threads; thread++)
        touch_picks(stimuli, &stimuli->picks[thread]);
}

static void touch_presentation(HebbStimuli *stimuli, const HebbSchedule *schedule, int64_t step) {
    const int64_t number = step / schedule->presentation_steps, since = step % schedule->presentation_steps;
    const int64_t epoch = number / schedule->epoch_length + 1;
    if (stimuli->order_epoch != epoch) {
        free(stimuli->order);
        stimuli->order = hebb_duplicate(schedule->epoch, schedule->epoch_length, sizeof *stimuli->order);
        stimuli->order_epoch = epoch;
        HebbRandom random = hebb_random(stimuli->seed, HEBB_PURPOSE('o', 'r', 'd', 'r'), epoch, 0);
        if (schedule->shuffles)
            hebb_random_shuffle(&random, stimuli->order, schedule->epoch_length);
    }
    const HebbPresentation *presentation =
        &schedule->presentations[stimuli->order[number % schedule->epoch_length]];
    if (since < schedule->stimulus_steps)
        touch_group(stimuli, &schedule->training, &presentation->early, presentation->span);
    if (since >= presentation->delay && since < presentation->delay + schedule->stimulus_steps)
        touch_group(stimuli, &schedule->training, &presentation->late, presentation->span);
}

bool hebb_stimuli_are_off(const HebbStimuli *stimuli, int64_t step) {
    const HebbSchedule *schedule = stimuli->schedule;
    return stimuli->active_count == 0 && !is_on(&schedule->spontaneous, step) &&
           !is_on(&schedule->training, step) &&
           (stimuli->started == schedule->stimulus_count ||
            schedule->stimuli[stimuli->started].steps.first > step);
}

/* Walks their cells only when one has come, started or ended. */
static void touch_active(HebbStimuli *stimuli, int64_t step) {
    const bool is_steady = step >= stimuli->steady_steps.first && step < stimuli->steady_steps.end;
    stimuli->touch_count = is_steady ? stimuli->steady_count : 0;
    for (int64_t i = 0; i < stimuli->touch_count; i++)
        stimuli->last_touch[stimuli->touches[i].tile] = (int32_t)i + 1;
    int64_t kept = 0, until = INT64_MAX;
    for (int64_t i = 0; i < stimuli->active_count; i++) {
        const HebbStimulus *stimulus = stimuli->active[i];
        if (!is_steady && is_on(stimulus, step))
            touch_group(stimuli, stimulus, stimulus->cells, span_of(stimuli->schedule, stimulus));
        until = hebb_min(until, stimulus->steps.first > step ? stimulus->steps.first : stimulus->steps.end);
        if (stimulus->steps.end > step + 1)
            stimuli->active[kept++] = stimulus;
    }
    stimuli->active_count = kept;
    stimuli->steady_count = stimuli->touch_count;
    stimuli->steady_steps = (HebbRange){.first = step, .end = until};
}

static void touch_spikes(HebbStimuli *stimuli, int64_t step) {
    if (stimuli->sorted_spikes < stimuli->spike_count)
        qsort(stimuli->spikes, (size_t)(stimuli->sorted_spikes = stimuli->spike_count),
              sizeof *stimuli->spikes, hebb_compare_records);
    for (int64_t i = hebb_lower_bound(stimuli->spikes, stimuli->spike_count, sizeof *stimuli->spikes, step);
         i < stimuli->spike_count && stimuli->spikes[i].step == step; i++)
        touch_cell(stimuli, stimuli->spikes[i].cell);
}

void hebb_stimuli_prepare(HebbStimuli *stimuli, int64_t step) {
    const HebbSchedule *schedule = stimuli->schedule;
    while (stimuli->follows_schedule && stimuli->started < schedule->stimulus_count &&
           schedule->stimuli[stimuli->started].steps.first <= step)
        hebb_stimuli_add(stimuli, &schedule->stimuli[stimuli->started++]);
    touch_active(stimuli, step);
    if (is_on(&schedule->spontaneous, step))
        touch_spontaneous(stimuli, &schedule->spontaneous, step);
    if (stimuli->follows_schedule && is_on(&schedule->training, step))
        touch_presentation(stimuli, schedule, step);
    if (stimuli->follows_schedule && stimuli->spike_count > 0)
        touch_spikes(stimuli, step);
    for (int64_t i = 0; i < stimuli->touch_count && stimuli->awake->count < stimuli->awake->tiles; i++)
        hebb_awake_add(stimuli->awake, stimuli->touches[i].tile);
}

void hebb_stimuli_pulse(const HebbStimuli *stimuli, const HebbTouch *touched, const HebbCellModel *model,
                        const HebbTile *tile) {
    const HebbStimulus *stimulus = touched->stimulus;
    uint64_t cells[HEBB_TILE_WORDS] = {~UINT64_C(0), ~UINT64_C(0), ~UINT64_C(0), ~UINT64_C(0)};
    if (stimulus->probability < 1) {
        const uint64_t seed = stimuli->seed ^ hebb_mix((uint64_t)stimulus->id);
        HebbRandom random =
            hebb_random(seed, HEBB_PURPOSE('s', 't', 'i', 'm'), stimulus->redraw ? tile->step : 0, tile->id);
        hebb_random_mask(&random, stimulus->probability, tile->cells, cells);
    }
    for (int w = 0; w < HEBB_TILE_WORDS; w++)
        cells[w] &= hebb_span_word(w, touched->first, touched->end);
    model->stimulate(tile, cells, stimulus->strength);
}
