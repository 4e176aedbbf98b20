/* One tile's step: gather, integrate, learn, stimulate and fire. */
#include "synapses/kernel.h"
#include "base/elementary.h"
#include "base/noise.h"
#include "engine/state.h"
#include "synapses/learning.h"
#include "synapses/push.h"

HEBB_INLINE uint64_t hash_spikes(const HebbTile *tile, const HebbFiring *firing, int words, bool graded) {
    uint64_t hash =
        hebb_mix(hebb_mix((uint64_t)tile->step + HEBB_GOLDEN) + (uint64_t)tile->first_cell * HEBB_GOLDEN);
    for (int w = 0; w < words; w++)
        hash = hebb_mix(hash ^ firing->masks[w]);
    for (int i = graded ? hebb_next_bit(firing->masks, words, 0) : -1; i >= 0;
         i = hebb_next_bit(firing->masks, words, i + 1))
        hash = hebb_mix(hash ^ firing->masks[2 * words + i]);
    return hash;
}

/* Adds a Poisson train to the cells that it touches. */
static void drive(const HebbStimuli *stimuli, const HebbTouch *touch, const HebbTile *tile, float *input) {
    const HebbStimulus *stimulus = touch->stimulus;
    const HebbPoisson poisson = stimulus->poisson;
    const uint64_t key = hebb_random(stimuli->seed ^ hebb_mix((uint64_t)stimulus->id),
                                     HEBB_PURPOSE('p', 'o', 'i', 's'), tile->step, tile->id)
                             .state;
    for (int first = touch->first & -HEBB_LANES; first < touch->end; first += HEBB_LANES) {
        const HebbInts cells = hebb_lane_numbers() + first;
        HebbInts counts = (HebbInts){0} + poisson.least;
        const HebbWords bits = hebb_noise_bits(key, first);
        for (int k = 0; k < poisson.count; k++) {
            counts -= bits > poisson.thresholds[k];
            if (k % 8 == 7 && !hebb_lane_bits(bits > poisson.thresholds[k]))
                break;
        }
        counts &= (cells >= touch->first) & (cells < touch->end);
        hebb_store_ints(input + first, (HebbInts)((HebbFloats)hebb_load_ints(input + first) +
                                                  hebb_to_floats(counts) * stimulus->amount));
    }
}

/* Adds a current to the cells that it touches. */
static void inject(const HebbStimuli *stimuli, const HebbTouch *touch, const HebbTile *tile, float *input) {
    const HebbStimulus *stimulus = touch->stimulus;
    const int64_t age = tile->step - stimulus->steps.first;
    const float deviation = stimulus->noise.deviation;
    float mean = stimulus->amount;
    if (stimulus->wave.amplitude != 0)
        mean += (float)(stimulus->wave.amplitude *
                        hebb_sine(stimulus->wave.phase + stimulus->wave.speed * (double)age));
    const uint64_t key =
        deviation > 0 ? hebb_random(stimuli->seed ^ hebb_mix((uint64_t)stimulus->id),
                                    HEBB_PURPOSE('c', 'u', 'r', 'r'), age / stimulus->noise.steps, tile->id)
                            .state
                      : 0;
    for (int first = touch->first & -HEBB_LANES; first < touch->end; first += HEBB_LANES) {
        const HebbInts cells = hebb_lane_numbers() + first;
        const HebbFloats current =
            mean + (deviation > 0 ? hebb_noise(key, first) * deviation : (HebbFloats){0});
        const HebbInts added = (HebbInts)current & (cells >= touch->first) & (cells < touch->end);
        hebb_store_ints(input + first,
                        (HebbInts)((HebbFloats)hebb_load_ints(input + first) + (HebbFloats)added));
    }
}

/* A real tile's input, as HebbRealInput has it. */
typedef struct {
    _Alignas(64) float weights[2][HEBB_TILE_CELLS], current[HEBB_TILE_CELLS];
    bool has_current;
} RealInput;

HEBB_INLINE void stimulate(HebbStimuli *stimuli, const HebbCellModel *model, const HebbTile *tile,
                           RealInput *input) {
    for (int32_t entry = stimuli->last_touch[tile->local]; entry; entry = stimuli->touches[entry - 1].next) {
        const HebbTouch *touch = &stimuli->touches[entry - 1];
        const HebbStimulus *stimulus = touch->stimulus;
        if (stimulus->kind == HEBB_PULSE || !input) {
            hebb_stimuli_pulse(stimuli, touch, model, tile);
        } else if (stimulus->kind == HEBB_POISSON) {
            drive(stimuli, touch, tile, input->weights[stimulus->amount < 0 && model->receptors > 1]);
        } else {
            if (!input->has_current)
                memset(input->current, 0, sizeof input->current);
            input->has_current = true;
            inject(stimuli, touch, tile, input->current);
        }
    }
    stimuli->last_touch[tile->local] = 0;
}

HEBB_INLINE void advance(HebbEngine *engine, const HebbCellModel *model, const HebbTile *tile,
                         uint64_t *fired) {
    RealInput input;
    input.has_current = false;
    for (int receptor = 0; receptor < 1 + (model->receptors > 1); receptor++) {
        memset(input.weights[receptor] + tile->padded - HEBB_CELL_PADDING, 0,
               HEBB_CELL_PADDING * sizeof(float));
        hebb_take_real(&engine->pushed[tile->population].receptors[receptor], tile->local_cell, tile->cells,
                       input.weights[receptor]);
    }
    if (engine->stimuli.touch_count > 0)
        stimulate(&engine->stimuli, model, tile, &input);
    model->advance(
        tile,
        &(HebbRealInput){{input.weights[0], input.weights[1]}, input.has_current ? input.current : NULL},
        fired);
}

HEBB_INLINE void integrate(HebbEngine *engine, int thread, const HebbCellModel *model, HebbTile *tile,
                           int64_t next_tile) {
    tile->step = engine->progress.step - 1;
    tile->added = engine->totals[thread].integrated_sums;
    HebbInputSums *sums = hebb_gather(
        engine->synapses, thread, &(HebbTarget){tile->id, tile->local, tile->cells, tile->padded}, next_tile);
    const HebbReceptorInput *pushed = engine->pushed[tile->population].receptors;
    if (hebb_receptor_is_fed(pushed) && model->integrate_narrow && !sums->has_narrow && !sums->has_wide) {
        hebb_take_narrow(pushed, tile->local_cell, tile->cells, sums->narrow);
        sums->has_narrow = true;
    } else if (hebb_receptor_is_fed(pushed)) {
        hebb_take_wide(pushed, tile->local_cell, tile->cells, hebb_input_sums_wide(sums));
    }
    const size_t extra = (size_t)(tile->padded - tile->cells);
    if (model->integrate_narrow) {
        int32_t *input = hebb_input_sums_narrow(sums), *last = input + tile->padded - HEBB_CELL_PADDING;
        for (int i = 0; i < HEBB_CELL_PADDING; i += HEBB_LANES)
            hebb_store_ints(last + i,
                            hebb_load_ints(last + i) & hebb_bit_lanes(UINT64_C(0xffff) >> extra >> i));
        model->integrate_narrow(tile, input);
    } else {
        int64_t *input = hebb_input_sums_wide(sums);
        memset(input + tile->cells, 0, extra * sizeof *input);
        model->integrate(tile, input);
    }
}

/* Fills in the tile's record, and says whether any cell fired. */
HEBB_INLINE bool note_spikes(const HebbEngine *engine, HebbThreadTotals *totals, const HebbCellModel *model,
                             const HebbTile *tile, uint64_t *fired, HebbFiring *firing) {
    const int words = engine->next.words;
    for (int w = 0; engine->silenced && w < HEBB_TILE_WORDS; w++)
        fired[w] &= ~engine->silenced[tile->local][w];
    firing->tile = HEBB_SILENT;
    if (!hebb_any_bit(fired, HEBB_TILE_WORDS))
        return false;
    const uint64_t *signs = hebb_synapses_signs(engine->synapses, tile->local, tile->id);
    for (int w = 0; w < HEBB_TILE_WORDS && w < words; w++) {
        firing->masks[w] = fired[w];
        firing->masks[words + w] = fired[w] & signs[w];
    }
    firing->tile = tile->id;
    totals->spikes += hebb_count_bits(fired, HEBB_TILE_WORDS);
    totals->digest += hash_spikes(tile, firing, words, model->graded);
    return true;
}

HEBB_INLINE void fire(HebbEngine *engine, HebbThreadTotals *totals, const HebbCellModel *model,
                      HebbTile *tile, HebbFiring *firing) {
    uint64_t fired[HEBB_TILE_WORDS] = {0};
    tile->step = engine->progress.step;
    tile->added = totals->fired_sums;
    tile->values = hebb_firing_values(firing, engine->next.words);
    if (engine->stimuli.touch_count > 0)
        stimulate(&engine->stimuli, model, tile, NULL);
    if (model->graded)
        memset(firing, 0, engine->next.record_bytes);
    const bool is_stirring = model->fire(tile, fired);
    if (!note_spikes(engine, totals, model, tile, fired, firing) && !is_stirring && model->rests)
        firing->tile = HEBB_RESTING;
}

/* The cells arrive from memory while their input is gathered. */
HEBB_INLINE void prefetch_state(const HebbTile *tile, int fields) {
    for (int field = 0; field < fields; field++)
        for (int i = 0; i < tile->padded; i += HEBB_CELL_PADDING)
            __builtin_prefetch(tile->state + field * tile->stride + i, 1, 2);
}

HEBB_INLINE void update_tile(HebbEngine *engine, int thread, int64_t entry, int64_t next_tile, int phases,
                             uint64_t wiring_seed, const void *pathway) {
    const HebbCellPlan *cells;
    HebbTile tile = hebb_engine_describe(engine, engine->awake.list[entry], &cells);
    tile.wiring_seed = wiring_seed;
    tile.pathway = pathway;
    prefetch_state(&tile, cells->fields);
    if (phases & HEBB_INTEGRATE && !cells->model->choose)
        integrate(engine, thread, cells->model, &tile, next_tile);
    if (phases & HEBB_LEARN)
        hebb_learn(engine->synapses, thread, tile.local, tile.id);
    if (phases & HEBB_FIRE)
        fire(engine, &engine->totals[thread], cells->model, &tile, hebb_spikes_at(&engine->next, entry));
}

/* Entries first..end-1 are consecutive tiles of one population of real cells. */
static void advance_tiles(HebbEngine *engine, int thread, int population, int64_t first, int64_t end) {
    const HebbCellModel *model = engine->plan->cells[population].model;
    HebbThreadTotals *totals = &engine->totals[thread];
    HebbTile *tile = engine->cells[population].tiles +
                     (engine->awake.list[first] - engine->domain->populations[population].first_tile);
    for (int64_t entry = first; entry < end; entry++, tile++) {
        uint64_t fired[HEBB_TILE_WORDS] = {0};
        tile->step = engine->progress.step;
        tile->seed = engine->stimuli.seed;
        tile->added = totals->fired_sums;
        advance(engine, model, tile, fired);
        note_spikes(engine, totals, model, tile, fired, hebb_spikes_at(&engine->next, entry));
    }
}

static void update(HebbEngine *engine, int thread, int64_t first, int64_t end, int phases) {
    const int32_t *list = engine->awake.list;
    const uint64_t wiring_seed = hebb_synapses_seed(engine->synapses);
    const void *pathway = hebb_synapses_pathway(engine->synapses);
    for (int64_t entry = first, next; entry < end; entry = next) {
        const int p = hebb_domain_population(engine->domain, list[entry]);
        if (!engine->plan->cells[p].model->advance) {
            next = entry + 1;
            update_tile(engine, thread, entry, list[hebb_min(next, end - 1)], phases, wiring_seed, pathway);
            continue;
        }
        next = hebb_min(end,
                        entry + engine->domain->populations[p + 1].first_tile - list[entry]); /* none rests */
        if (phases & HEBB_FIRE)
            advance_tiles(engine, thread, p, entry, next);
    }
}

static void take_input(const void *pushed, const HebbTile *tile, int64_t *input) {
    memset(input, 0, (size_t)tile->padded * sizeof *input);
    hebb_take_wide(pushed, tile->local_cell, tile->cells, input);
}

const HebbKernel HEBB_PER_ISA(hebb_kernel) = {update, take_input};
