/* One tile's step: gather, integrate, learn, stimulate and fire. */
#include "synapses/kernel_parts.h"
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

HEBB_INLINE void integrate(HebbEngine *engine, HebbWorker *worker, HebbTile *tile) {
    const HebbCellModel *model = engine->plan->model;
    tile->step = engine->progress.step - 1;
    tile->added = worker->integrated_sums;
    hebb_gather(engine, worker, tile);
    const size_t extra = (size_t)(tile->padded - tile->cells);
    if (model->integrate_narrow) {
        int32_t *input = hebb_input_sums_narrow(&worker->sums), *last = input + tile->padded - HEBB_CELL_PADDING;
        for (int i = 0; i < HEBB_CELL_PADDING; i += HEBB_LANES)
            hebb_store_ints(last + i,
                            hebb_load_ints(last + i) & hebb_bit_lanes(UINT64_C(0xffff) >> extra >> i));
        model->integrate_narrow(tile, input);
    } else {
        int64_t *input = hebb_input_sums_wide(&worker->sums);
        memset(input + tile->cells, 0, extra * sizeof *input);
        model->integrate(tile, input);
    }
}

HEBB_INLINE void fire(HebbEngine *engine, HebbWorker *worker, HebbTile *tile, HebbFiring *firing) {
    const HebbCellModel *model = engine->plan->model;
    const int words = engine->network->words;
    uint64_t fired[HEBB_TILE_WORDS] = {0};
    tile->step = engine->progress.step;
    tile->added = worker->fired_sums;
    if (engine->input.touch_count > 0)
        hebb_stimuli_apply(engine, tile);
    if (model->graded)
        memset(firing, 0, engine->next.record_bytes);
    const bool is_stirring = model->fire(tile, fired, hebb_firing_values(firing, words));
    const int spikes = hebb_count_bits(fired, HEBB_TILE_WORDS);
    if (spikes == 0) {
        firing->tile = is_stirring || !model->rests ? HEBB_SILENT : HEBB_RESTING;
        return;
    }
    const uint64_t *signs = hebb_engine_traits(engine, tile);
    for (int w = 0; w < HEBB_TILE_WORDS && w < words; w++) {
        firing->masks[w] = fired[w];
        firing->masks[words + w] = fired[w] & signs[w];
    }
    firing->tile = tile->id;
    worker->spikes += spikes;
    worker->digest += hash_spikes(tile, firing, words, model->graded);
}

/* The cells arrive from memory while their input is gathered. */
HEBB_INLINE void prefetch_state(const HebbTile *tile, int fields) {
    for (int field = 0; field < fields; field++)
        for (int i = 0; i < tile->padded; i += HEBB_CELL_PADDING)
            __builtin_prefetch(tile->state + field * tile->stride + i, 1, 2);
}

static void update(HebbEngine *engine, HebbWorker *worker, int64_t first, int64_t end, int phases) {
    for (int64_t i = first; i < end; i++) {
        HebbTile tile = hebb_engine_describe(engine, engine->work[i]);
        prefetch_state(&tile, engine->plan->fields);
        if (engine->has_stored)
            worker->ahead = hebb_synapse_table_ahead(&engine->tables[engine->work[hebb_min(i + 1, end - 1)]]);
        if (phases & HEBB_INTEGRATE)
            integrate(engine, worker, &tile);
        if (phases & HEBB_LEARN)
            hebb_learn(engine, worker, &tile);
        if (phases & HEBB_FIRE)
            fire(engine, worker, &tile, hebb_spikes_at(&engine->next, i));
    }
}

static int list_bits(const uint64_t *mask, int words, uint32_t *numbers) {
    int count = 0;
    for (int w = 0; w < words; w++) {
        for (int i = 0; i < 64; i += HEBB_LANES) {
            const unsigned bits = (unsigned)(mask[w] >> i) & ((1U << HEBB_LANES) - 1);
            hebb_store_chosen(numbers + count, hebb_lane_numbers() + (64 * w + i), bits);
            count += __builtin_popcount(bits);
        }
    }
    return count;
}

const HebbKernel HEBB_PER_ISA(hebb_kernel) = {update, hebb_flush, hebb_list_rows, list_bits,
                                              hebb_learn_block};
