/* One tile's step: gather, integrate, learn, stimulate and fire. */
#include "synapses/kernel.h"
#include "engine/state.h"
#include "synapses/learning.h"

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

HEBB_INLINE void integrate(HebbEngine *engine, int thread, const HebbCellModel *model, HebbTile *tile,
                           int64_t next_tile) {
    tile->step = engine->progress.step - 1;
    tile->added = engine->totals[thread].integrated_sums;
    HebbInputSums *sums = hebb_gather(
        engine->synapses, thread, &(HebbTarget){tile->id, tile->local, tile->cells, tile->padded}, next_tile);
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

HEBB_INLINE void fire(HebbEngine *engine, HebbThreadTotals *totals, const HebbCellModel *model,
                      HebbTile *tile, HebbFiring *firing) {
    const int words = engine->next.words;
    uint64_t fired[HEBB_TILE_WORDS] = {0};
    tile->step = engine->progress.step;
    tile->added = totals->fired_sums;
    tile->values = hebb_firing_values(firing, words);
    if (engine->stimuli.touch_count > 0)
        hebb_stimuli_apply(&engine->stimuli, model, tile);
    if (model->graded)
        memset(firing, 0, engine->next.record_bytes);
    const bool is_stirring = model->fire(tile, fired);
    const int spikes = hebb_count_bits(fired, HEBB_TILE_WORDS);
    if (spikes == 0) {
        firing->tile = is_stirring || !model->rests ? HEBB_SILENT : HEBB_RESTING;
        return;
    }
    const uint64_t *signs = hebb_synapses_signs(engine->synapses, tile->local, tile->id);
    for (int w = 0; w < HEBB_TILE_WORDS && w < words; w++) {
        firing->masks[w] = fired[w];
        firing->masks[words + w] = fired[w] & signs[w];
    }
    firing->tile = tile->id;
    totals->spikes += spikes;
    totals->digest += hash_spikes(tile, firing, words, model->graded);
}

/* The cells arrive from memory while their input is gathered. */
HEBB_INLINE void prefetch_state(const HebbTile *tile, int fields) {
    for (int field = 0; field < fields; field++)
        for (int i = 0; i < tile->padded; i += HEBB_CELL_PADDING)
            __builtin_prefetch(tile->state + field * tile->stride + i, 1, 2);
}

static void update(HebbEngine *engine, int thread, int64_t first, int64_t end, int phases) {
    const uint64_t wiring_seed = hebb_synapses_seed(engine->synapses);
    const void *pathway = hebb_synapses_pathway(engine->synapses);
    for (int64_t i = first; i < end; i++) {
        const HebbCellPlan *cells;
        HebbTile tile = hebb_engine_describe(engine, engine->work[i], &cells);
        tile.wiring_seed = wiring_seed;
        tile.pathway = pathway;
        prefetch_state(&tile, cells->fields);
        if (phases & HEBB_INTEGRATE)
            integrate(engine, thread, cells->model, &tile, engine->work[hebb_min(i + 1, end - 1)]);
        if (phases & HEBB_LEARN)
            hebb_learn(engine->synapses, thread, tile.local, tile.id);
        if (phases & HEBB_FIRE)
            fire(engine, &engine->totals[thread], cells->model, &tile, hebb_spikes_at(&engine->next, i));
    }
}

const HebbKernel HEBB_PER_ISA(hebb_kernel) = {update};
