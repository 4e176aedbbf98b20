#include "engine/snapshot.h"

#include <string.h>

#include "base/fixed.h"
#include "config/limits.h"
#include "engine/exchange.h"
#include "engine/state.h"
#include "parallel/sort.h"
#include "synapses/bundle_lists.h"
#include "synapses/edit.h"
#include "synapses/push.h"

enum { INPUT_WORDS = 3 };

HebbSnapshot hebb_snapshot_open(HebbEngine *engine) {
    const HebbStimuli *stimuli = &engine->stimuli;
    HebbSnapshot snapshot = {.engine = engine,
                             .longest_delay = hebb_synapses_longest_delay(engine->synapses),
                             .input = hebb_allocate(stimuli->spike_count, sizeof *snapshot.input)};
    for (int64_t i = 0; i < stimuli->spike_count; i++)
        if (stimuli->spikes[i].step >= engine->progress.step)
            memcpy(snapshot.input[snapshot.input_count++],
                   (int64_t[]){stimuli->spikes[i].cell, stimuli->spikes[i].step}, sizeof *snapshot.input);
    qsort(snapshot.input, (size_t)snapshot.input_count, sizeof *snapshot.input, hebb_compare_records);
    return snapshot;
}

void hebb_snapshot_close(HebbSnapshot *snapshot) {
    free(snapshot->input);
}

static HebbEngine *engine_of(const void *snapshot) {
    return ((const HebbSnapshot *)snapshot)->engine;
}

static HebbTile tile_of(const void *snapshot, int64_t local) {
    return hebb_engine_describe(engine_of(snapshot), local, &(const HebbCellPlan *){NULL});
}

static bool are_within(const uint32_t *words, int64_t count, HebbBounds bounds) {
    const uint32_t least = (uint32_t)bounds.least, span = (uint32_t)bounds.most - least;
    int outside = 0;
    for (int64_t i = 0; i < count; i++)
        outside |= words[i] - least > span;
    return !outside || span == 0;
}

/* ---- The state of the cells, for each tile that is not at rest ---- */

static bool is_stirring(const HebbTile *tile, int fields) {
    for (int field = fields - 1; field >= 0; field--)
        for (int i = 0; i < tile->cells; i++)
            if (tile->state[field * tile->stride + i])
                return true;
    return false;
}

static int64_t pack_state(const void *snapshot, int64_t local, uint32_t *words) {
    if (!hebb_bit(engine_of(snapshot)->awake.bits, local))
        return 0;
    const HebbCellPlan *plan;
    const HebbTile tile = hebb_engine_describe(engine_of(snapshot), local, &plan);
    for (int64_t field = 0; words && field < plan->fields; field++)
        memcpy(words + field * tile.cells, tile.state + field * tile.stride,
               (size_t)tile.cells * sizeof *words);
    return words || !plan->model->rests || is_stirring(&tile, plan->fields)
               ? (int64_t)plan->fields * tile.cells
               : 0;
}

static bool unpack_state(void *snapshot, int64_t local, const uint32_t *words, int64_t length) {
    const HebbCellPlan *plan;
    const HebbTile tile = hebb_engine_describe(engine_of(snapshot), local, &plan);
    if (length != (int64_t)plan->fields * tile.cells)
        return false;
    for (int64_t field = 0; field < plan->fields; field++) {
        if (!are_within(words + field * tile.cells, tile.cells,
                        field < plan->named_fields ? plan->model->bounds[field] : (HebbBounds){0}))
            return false;
        memcpy(tile.state + field * tile.stride, words + field * tile.cells,
               (size_t)tile.cells * sizeof *words);
    }
    hebb_awake_add(&engine_of(snapshot)->awake, local);
    return true;
}

/* ---- The last step's spikes, if they have yet to be integrated ---- */

static const HebbFiring *find_own(const HebbSpikes *spikes, int64_t tile) {
    const int64_t i = spikes ? hebb_lower_bound(spikes->records, spikes->own, spikes->record_bytes, tile) : 0;
    return spikes && i < spikes->own && hebb_spikes_at(spikes, i)->tile == tile ? hebb_spikes_at(spikes, i)
                                                                                : NULL;
}

static int64_t pack_fired(const void *snapshot, int64_t local, uint32_t *words) {
    const HebbEngine *engine = engine_of(snapshot);
    const HebbFiring *firing =
        engine->progress.pending ? find_own(&engine->spikes, hebb_domain_tile(engine->domain, local)) : NULL;
    const size_t bytes = firing ? engine->spikes.record_bytes - sizeof *firing : 0;
    if (firing && words)
        memcpy(words, firing->masks, bytes);
    return (int64_t)(bytes / sizeof *words);
}

static bool add_firing(HebbSpikes *spikes, HebbTile tile, const uint32_t *words, int64_t length) {
    const int64_t mask_words = INT64_C(4) * spikes->words; /* any after those are graded values */
    if ((size_t)length * sizeof *words != spikes->record_bytes - sizeof(HebbFiring) ||
        !are_within(words + mask_words, length - mask_words, (HebbBounds){0, HEBB_ONE}))
        return false;
    hebb_spikes_reserve(spikes, spikes->own + 1);
    HebbFiring *firing = hebb_spikes_at(spikes, spikes->own);
    firing->tile = tile.id;
    memcpy(firing->masks, words, (size_t)length * sizeof *words);
    for (int w = 0; w < spikes->words; w++)
        if (firing->masks[w] & ~hebb_span_word(w, 0, tile.cells) ||
            firing->masks[spikes->words + w] & ~firing->masks[w])
            return false;
    spikes->count = ++spikes->own;
    return true;
}

static bool unpack_fired(void *snapshot, int64_t local, const uint32_t *words, int64_t length) {
    hebb_awake_add(&engine_of(snapshot)->awake, local);
    return add_firing(&engine_of(snapshot)->spikes, tile_of(snapshot, local), words, length);
}

/* ---- Spikes that are on their way over bundles: for each step on which the tile fired, its age and then the
 * cells ---- */

static int64_t pack_in_flight(const void *snapshot, int64_t local, uint32_t *words) {
    const HebbEngine *engine = engine_of(snapshot);
    const HebbHistory *history = hebb_synapses_history(engine->synapses);
    const int64_t tile = hebb_domain_tile(engine->domain, local),
                  mask_words = INT64_C(4) * engine->spikes.words;
    int64_t length = 0;
    for (int64_t age = 1; age <= ((const HebbSnapshot *)snapshot)->longest_delay; age++) {
        const HebbFiring *firing = find_own(hebb_history_at(history, engine->progress.step - age), tile);
        if (firing && words) {
            words[length] = (uint32_t)age;
            memcpy(words + length + 1, firing->masks, (size_t)mask_words * sizeof *words);
        }
        length += firing ? 1 + mask_words : 0;
    }
    return length;
}

static bool unpack_in_flight(void *context, int64_t local, const uint32_t *words, int64_t length) {
    const HebbSnapshot *snapshot = context;
    HebbHistory *history = hebb_synapses_history(snapshot->engine->synapses);
    const int64_t mask_words = INT64_C(4) * snapshot->engine->spikes.words;
    if (history->length ==
        0) /* the synapses are now in blocks, which take the last step's spikes from /fired */
        return length == 1 + mask_words && words[0] == 1;
    for (int64_t at = 0, age = 0; at < length; age = words[at], at += 1 + mask_words)
        if (length - at <= mask_words || words[at] <= age ||
            words[at] > hebb_min(history->length, snapshot->step) ||
            !add_firing(hebb_history_open(history, snapshot->step - words[at]), tile_of(snapshot, local),
                        words + at + 1, mask_words))
            return false;
    return true;
}

/* ---- Stored wiring and learned weights ---- */

static int64_t pack_synapses(const void *snapshot, int64_t local, uint32_t *words) {
    return hebb_synapses_pack(engine_of(snapshot)->synapses, local, words);
}

static bool unpack_synapses(void *snapshot, int64_t local, const uint32_t *words, int64_t length) {
    return hebb_synapses_unpack(engine_of(snapshot)->synapses, local, words, length,
                                ((const HebbSnapshot *)snapshot)->version);
}

static int64_t pack_rows(const void *snapshot, int64_t local, uint32_t *words) {
    return hebb_bundles_pack(engine_of(snapshot)->synapses, local, words);
}

static bool unpack_rows(void *snapshot, int64_t local, const uint32_t *words, int64_t length) {
    return hebb_bundles_unpack(((HebbSnapshot *)snapshot)->builder, local, words, length);
}

/* ---- Input spikes that are still to come ---- */

static int64_t pack_input(const void *context, int64_t local, uint32_t *words) {
    const HebbSnapshot *snapshot = context;
    if (snapshot->input_count == 0)
        return 0;
    const HebbTile tile = tile_of(snapshot, local);
    const int64_t first = hebb_lower_bound(snapshot->input, snapshot->input_count, sizeof *snapshot->input,
                                           tile.first_cell),
                  end = hebb_lower_bound(snapshot->input, snapshot->input_count, sizeof *snapshot->input,
                                         tile.first_cell + tile.cells);
    for (int64_t i = first; words && i < end; i++, words += INPUT_WORDS) {
        memcpy(words, &snapshot->input[i][1], sizeof(int64_t));
        words[2] = (uint32_t)(snapshot->input[i][0] - tile.first_cell);
    }
    return INPUT_WORDS * (end - first);
}

static bool unpack_input(void *snapshot, int64_t local, const uint32_t *words, int64_t length) {
    const HebbTile tile = tile_of(snapshot, local);
    for (int64_t at = 0; at < length; at += INPUT_WORDS) {
        if (length - at < INPUT_WORDS || words[at + 2] >= (uint32_t)tile.cells)
            return false;
        HebbInputSpike spike = {.cell = tile.first_cell + words[at + 2]};
        memcpy(&spike.step, words + at, sizeof spike.step);
        hebb_stimuli_add_spike(&engine_of(snapshot)->stimuli, spike);
    }
    return true;
}

const HebbSection hebb_sections[HEBB_SECTION_COUNT] = {
    {"state", pack_state, unpack_state},
    {"fired", pack_fired, unpack_fired},
    {"synapses", pack_synapses, unpack_synapses},
    {"input", pack_input, unpack_input},
    {"rows", pack_rows, unpack_rows},
    {"in_flight", pack_in_flight, unpack_in_flight},
};

void hebb_snapshot_resume(HebbEngine *engine, const HebbProgress *progress) {
    HebbSpikes *spikes = &engine->spikes;
    engine->progress = *progress;
    spikes->step = progress->step - 1;
    spikes->total = progress->sums.spikes;
    qsort(spikes->records, (size_t)spikes->own, spikes->record_bytes, hebb_compare_int64);
    hebb_exchange(&engine->exchange, &spikes, 1, &(int64_t){0}, 1);
    hebb_spikes_index(spikes, 0);
    HebbHistory *history = hebb_synapses_history(engine->synapses);
    const int count = (int)hebb_min(history->length, progress->step);
    HebbSpikes **steps = hebb_allocate(count, sizeof(HebbSpikes *));
    for (int i = 0; i < count; i++) {
        steps[i] = hebb_history_open(history, progress->step - 1 - i);
        hebb_spikes_reserve(steps[i], steps[i]->own);
        qsort(steps[i]->records, (size_t)steps[i]->own, spikes->record_bytes, hebb_compare_int64);
    }
    hebb_exchange(&engine->exchange, steps, count, &(int64_t){0}, 1);
    free((void *)steps);
}
