#include "engine/snapshot.h"

#include <string.h>

#include "base/fixed.h"
#include "parallel/sort.h"

enum { BLOCK_HEAD_WORDS = 3, INPUT_WORDS = 3, WIDE_FLAG = 1 << 16 };

HebbSnapshot hebb_snapshot_open(const HebbEngine *engine) {
    const HebbStimuli *input = &engine->input;
    const int64_t first =
        hebb_lower_bound(input->spikes, input->spike_count, sizeof *input->spikes, engine->progress.step);
    HebbSnapshot source = {.engine = engine, .input_count = input->spike_count - first};
    source.input = hebb_allocate(source.input_count, sizeof *source.input);
    for (int64_t i = 0; i < source.input_count; i++) {
        source.input[i][0] = input->spikes[first + i].cell;
        source.input[i][1] = input->spikes[first + i].step;
    }
    qsort(source.input, (size_t)source.input_count, sizeof *source.input, hebb_compare_records);
    return source;
}

void hebb_snapshot_close(HebbSnapshot *source) {
    free(source->input);
}

static const HebbEngine *engine_of(const void *source) {
    return ((const HebbSnapshot *)source)->engine;
}

static bool are_within(const uint32_t *words, int64_t count, HebbBounds bounds) {
    const uint32_t least = (uint32_t)bounds.least, span = (uint32_t)bounds.most - least;
    int outside = 0;
    for (int64_t i = 0; i < count; i++)
        outside |= words[i] - least > span;
    return !outside || span == 0;
}

/* ---- The state of the cells, for each tile that is not at rest ---- */

static int64_t measure_state(const void *source, int64_t tile) {
    const HebbEngine *engine = engine_of(source);
    const HebbPlan *plan = engine->plan;
    const int64_t cells = hebb_tile_cells(engine->network, tile);
    if (!plan->model->rests)
        return plan->fields * cells;
    const int32_t *state = hebb_engine_state(engine, tile);
    for (int field = plan->fields - 1; field >= 0 && hebb_bit(engine->awake.bits, tile); field--)
        for (int64_t i = 0; i < cells; i++)
            if (state[field * plan->stride + i])
                return plan->fields * cells;
    return 0;
}

static void pack_state(const void *source, int64_t tile, uint32_t *words) {
    const HebbEngine *engine = engine_of(source);
    const int64_t cells = hebb_tile_cells(engine->network, tile);
    for (int field = 0; field < engine->plan->fields; field++)
        memcpy(words + field * cells, hebb_engine_state(engine, tile) + field * engine->plan->stride,
               (size_t)cells * sizeof *words);
}

static bool unpack_state(HebbEngine *engine, int64_t tile, const uint32_t *words, int64_t length) {
    const int64_t cells = hebb_tile_cells(engine->network, tile);
    if (length != engine->plan->fields * cells)
        return false;
    for (int field = 0; field < engine->plan->fields; field++) {
        if (!are_within(words + field * cells, cells, engine->plan->model->bounds[field]))
            return false;
        memcpy(hebb_engine_state(engine, tile) + field * engine->plan->stride, words + field * cells,
               (size_t)cells * sizeof *words);
    }
    hebb_awake_add(&engine->awake, tile);
    return true;
}

/* ---- The last step's spikes, if they have yet to be integrated ---- */

static size_t firing_bytes(const HebbEngine *engine) {
    return engine->spikes.record_bytes - sizeof(HebbFiring);
}

static int64_t measure_fired(const void *source, int64_t tile) {
    const HebbEngine *engine = engine_of(source);
    const bool has_fired =
        engine->progress.pending && hebb_spikes_find(&engine->spikes, hebb_engine_tile(engine, tile));
    return has_fired ? (int64_t)(firing_bytes(engine) / sizeof(uint32_t)) : 0;
}

static void pack_fired(const void *source, int64_t tile, uint32_t *words) {
    const HebbEngine *engine = engine_of(source);
    const HebbFiring *firing = hebb_spikes_find(&engine->spikes, hebb_engine_tile(engine, tile));
    if (firing)
        memcpy(words, firing->masks, firing_bytes(engine));
}

static bool unpack_fired(HebbEngine *engine, int64_t tile, const uint32_t *words, int64_t length) {
    HebbSpikes *spikes = &engine->spikes;
    const int64_t mask_words = INT64_C(4) * spikes->words; /* any after those are graded values */
    if ((size_t)length * sizeof *words != firing_bytes(engine) ||
        !are_within(words + mask_words, length - mask_words, (HebbBounds){0, HEBB_ONE}))
        return false;
    hebb_spikes_reserve(spikes, spikes->own + 1);
    HebbFiring *firing = hebb_spikes_at(spikes, spikes->own);
    firing->tile = hebb_engine_tile(engine, tile);
    memcpy(firing->masks, words, firing_bytes(engine));
    for (int w = 0; w < spikes->words; w++)
        if (firing->masks[w] & ~hebb_span_word(w, 0, hebb_tile_cells(engine->network, tile)) ||
            firing->masks[spikes->words + w] & ~firing->masks[w])
            return false;
    spikes->count = ++spikes->own;
    hebb_awake_add(&engine->awake, tile);
    return true;
}

/* ---- Stored wiring and learned weights ---- */

static int64_t measure_synapses(const void *source, int64_t tile) {
    const HebbEngine *engine = engine_of(source);
    return engine->has_stored ? engine->tables[tile].word_count +
                                    (int64_t)BLOCK_HEAD_WORDS * engine->tables[tile].block_count
                              : 0;
}

static void pack_synapses(const void *source, int64_t tile, uint32_t *words) {
    const HebbSynapseTable *table = &engine_of(source)->tables[tile];
    for (uint32_t b = 0; b < table->block_count; b++) {
        const HebbBlock *block = &table->blocks[b];
        const HebbBlockView view = hebb_block_view(table, block);
        memcpy(words, &block->key, sizeof block->key);
        words[2] = block->rows | (block->wide ? (uint32_t)WIDE_FLAG : 0);
        memcpy(words + BLOCK_HEAD_WORDS, view.rows, (size_t)hebb_block_words(view) * sizeof *words);
        words += BLOCK_HEAD_WORDS + hebb_block_words(view);
    }
}

static bool unpack_synapses(HebbEngine *engine, int64_t tile, const uint32_t *words, int64_t length) {
    engine->has_stored = true;
    for (int64_t at = 0, used = 0; at < length; at += BLOCK_HEAD_WORDS + used) {
        if (length - at <= BLOCK_HEAD_WORDS || words[at + 2] >= 2 * WIDE_FLAG)
            return false;
        HebbBlock block = {.rows = (uint16_t)words[at + 2], .wide = words[at + 2] & WIDE_FLAG};
        memcpy(&block.key, words + at, sizeof block.key);
        if (!hebb_synapse_table_restore(&engine->tables[tile], engine->network, hebb_engine_tile(engine, tile),
                                block, words + at + BLOCK_HEAD_WORDS, length - at - BLOCK_HEAD_WORDS, &used))
            return false;
    }
    return true;
}

/* ---- Input spikes that are still to come ---- */

static HebbRange find_input(const HebbSnapshot *source, int64_t tile) {
    const HebbNetwork *network = source->engine->network;
    const int64_t cell = hebb_tile_first_cell(network, hebb_engine_tile(source->engine, tile));
    return (HebbRange){.first =
                           hebb_lower_bound(source->input, source->input_count, sizeof *source->input, cell),
                       .end = hebb_lower_bound(source->input, source->input_count, sizeof *source->input,
                                               cell + hebb_tile_cells(network, tile))};
}

static int64_t measure_input(const void *source, int64_t tile) {
    const HebbRange range = find_input(source, tile);
    return INPUT_WORDS * (range.end - range.first);
}

static void pack_input(const void *context, int64_t tile, uint32_t *words) {
    const HebbSnapshot *source = context;
    const HebbRange range = find_input(source, tile);
    for (int64_t i = range.first; i < range.end; i++, words += INPUT_WORDS) {
        memcpy(words, &source->input[i][1], sizeof(int64_t));
        words[2] = (uint32_t)(source->input[i][0] % source->engine->network->cells % HEBB_TILE_CELLS);
    }
}

static bool unpack_input(HebbEngine *engine, int64_t tile, const uint32_t *words, int64_t length) {
    for (int64_t at = 0; at < length; at += INPUT_WORDS) {
        if (length - at < INPUT_WORDS || words[at + 2] >= (uint32_t)hebb_tile_cells(engine->network, tile))
            return false;
        HebbInputSpike spike = {
            .cell = hebb_tile_first_cell(engine->network, hebb_engine_tile(engine, tile)) + words[at + 2]};
        memcpy(&spike.step, words + at, sizeof spike.step);
        hebb_stimuli_add_spike(&engine->input, spike);
    }
    return true;
}

const HebbSection hebb_sections[HEBB_SECTION_COUNT] = {
    {"state", measure_state, pack_state, unpack_state},
    {"fired", measure_fired, pack_fired, unpack_fired},
    {"synapses", measure_synapses, pack_synapses, unpack_synapses},
    {"input", measure_input, pack_input, unpack_input},
};
