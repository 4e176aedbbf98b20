/* The weights of the standard Hopfield net, w_ij = (1/N) sum over patterns of x_i x_j. The matrix is never
 * formed: a cell's input is the sum over patterns of its own x_i times the pattern's overlap with the spikes.
 * At capacity the patterns, at one bit a cell, take under 1% of the room of a matrix of floats. */
#include "base/bits.h"
#include "base/fixed.h"
#include "models/hopfield/hopfield.h"
#include "engine/engine.h"

enum { GROUP = 8 };

typedef struct {
    HebbHopfieldWeights shared; /* first, for the cells */
    int64_t patterns, sweep, tiles;
    int words;
    uint64_t *masks; /* [pattern][tile][word], over the whole network */
} Memory;

static const uint64_t *mask_of(const Memory *memory, int64_t pattern, int64_t tile) {
    return memory->masks + (pattern * memory->tiles + tile) * memory->words;
}

static bool applies(const HebbJob *job) {
    return strcmp(hebb_get_string(job->root, "network.wiring.rule"), "outer-product") == 0;
}

static HebbStatus prepare(HebbPlan *plan) {
    const HebbNode *patterns = hebb_get(plan->network.wiring, "patterns");
    if (patterns->number.real <= HEBB_MAX_WEIGHT * (double)plan->network.total_cells)
        return HEBB_OK;
    return hebb_fail_at(patterns->place, "so many patterns could give weights beyond %d; store fewer",
                        HEBB_MAX_WEIGHT);
}

static double bytes(const HebbPlan *plan, int64_t primitives) {
    const HebbNetwork *network = &plan->network;
    const double words = (double)(network->primitives * network->tiles) * network->words;
    return 8 * words * hebb_get_real(network->wiring, "patterns") +
           8.0 * (double)(primitives * network->tiles) * hebb_tile_cells(network, 0);
}

/* Adds `amount` to the cells that are +1 in a pattern, and takes it from the rest. It works on whole groups,
 * so it may also change the sums just outside first..end-1. */
static void add_pattern(const uint64_t *mask, int first, int end, int64_t amount, int64_t *sums) {
    const int64_t pairs[4][2] = {{-amount, -amount}, {amount, -amount}, {-amount, amount}, {amount, amount}};
    for (int i = first & -GROUP; i < end; i += GROUP) {
        const uint64_t bits = mask[i / 64] >> (i % 64);
#pragma GCC unroll 4
        for (int j = 0; j < GROUP; j += 2) {
            const int64_t *pair = pairs[bits >> j & 3];
            sums[i + j] += pair[0];
            sums[i + j + 1] += pair[1];
        }
    }
}

static void sum_weights(const HebbEngine *engine, const Memory *memory) {
    int64_t *totals = hebb_allocate(memory->patterns, sizeof *totals);
    for (int64_t p = 0; p < memory->patterns; p++) {
        totals[p] = -engine->network->total_cells;
        for (int64_t tile = 0; tile < memory->tiles; tile++)
            totals[p] += 2 * (int64_t)hebb_count_bits(mask_of(memory, p, tile), memory->words);
    }
#pragma omp parallel for num_threads(engine->team.threads) if (engine->team.threads > 1)
    for (int64_t local = 0; local < engine->tiles; local++) {
        const int64_t tile = hebb_engine_tile(engine, local);
        const int cells = hebb_tile_cells(engine->network, tile);
        int64_t *sums = memory->shared.weight_sums + local * memory->shared.stride;
        for (int i = 0; i < cells; i++)
            sums[i] = -memory->patterns; /* there are no self-weights */
        for (int64_t p = 0; p < memory->patterns; p++)
            add_pattern(mask_of(memory, p, tile), 0, cells, totals[p], sums);
    }
    free(totals);
}

static void *build(HebbEngine *engine) {
    const HebbNetwork *network = engine->network;
    const int64_t stride = hebb_divide_up(hebb_tile_cells(network, 0), GROUP) * GROUP;
    Memory *memory = hebb_allocate(1, sizeof *memory);
    *memory = (Memory){
        .shared = {hebb_allocate(engine->tiles * stride, sizeof(int64_t)), stride},
        .patterns = hebb_get_int(network->wiring, "patterns"),
        .sweep = hebb_hopfield_sweep(network->job->root),
        .tiles = network->primitives * network->tiles,
        .words = network->words,
    };
    const int64_t count = memory->patterns * memory->tiles;
    memory->masks = hebb_allocate(count, (size_t)memory->words * sizeof(uint64_t));
#pragma omp parallel for num_threads(engine->team.threads) if (engine->team.threads > 1)
    for (int64_t i = 0; i < count; i++)
        hebb_hopfield_pattern(engine->wiring_seed, i / memory->tiles, i % memory->tiles,
                              hebb_tile_cells(network, i % memory->tiles), memory->masks + i * memory->words);
    sum_weights(engine, memory);
    return memory;
}

static void release(void *state) {
    Memory *memory = state;
    free(memory->shared.weight_sums);
    free(memory->masks);
    free(memory);
}

/* The sum of a pattern's x_j over the cells that fired. */
static int64_t overlap(const HebbEngine *engine, const Memory *memory, int64_t pattern) {
    int64_t agreeing = 0;
    for (int64_t s = 0; s < engine->spikes.count; s++) {
        const HebbFiring *firing = hebb_spikes_at(&engine->spikes, s);
        const uint64_t *mask = mask_of(memory, pattern, firing->tile);
        for (int w = 0; w < memory->words; w++)
            agreeing += __builtin_popcountll(mask[w] & firing->masks[w]);
    }
    return 2 * agreeing - engine->progress.sums.spikes;
}

static void gather(const HebbEngine *engine, int64_t local_tile, int64_t *input) {
    const Memory *memory = engine->pathway;
    const int64_t tile = hebb_engine_tile(engine, local_tile);
    int first = 0, end = hebb_tile_cells(engine->network, tile);
    if (memory->sweep > 1) { /* only one cell's input matters */
        if (hebb_cell_tile(engine->network, (engine->progress.step - 1) % memory->sweep, &first) != tile)
            return;
        end = first + 1;
    }
    for (int64_t p = 0; p < memory->patterns; p++)
        add_pattern(mask_of(memory, p, tile), first, end, overlap(engine, memory, p), input);
    const HebbFiring *own = hebb_spikes_find(&engine->spikes, tile);
    for (int i = first; own && i < end; i++)
        input[i] -= memory->patterns * hebb_bit(own->masks, i);
}

static void list(const HebbEngine *engine, int64_t local_tile, HebbSink sink) {
    const HebbNetwork *network = engine->network;
    const Memory *memory = engine->pathway;
    const int64_t tile = hebb_engine_tile(engine, local_tile), first = hebb_tile_first_cell(network, tile);
    const int cells = hebb_tile_cells(network, tile);
    for (int64_t source = 0; source < network->total_cells; source++) {
        int index;
        const int64_t source_tile = hebb_cell_tile(network, source, &index);
        int64_t sums[HEBB_TILE_CELLS] = {0};
        for (int64_t p = 0; p < memory->patterns; p++)
            add_pattern(mask_of(memory, p, tile), 0, cells,
                        hebb_bit(mask_of(memory, p, source_tile), index) ? 1 : -1, sums);
        for (int i = 0; i < cells; i++) {
            const int32_t weight = hebb_to_fixed((double)sums[i] / (double)network->total_cells);
            if (first + i != source)
                sink.add(sink.context,
                         &(HebbSynapse){source, first + i, weight, HEBB_KIND_WIRING, weight < 0});
        }
    }
}

const HebbPathway hebb_pathway_hopfield = {
    .applies = applies,
    .prepare = prepare,
    .bytes = bytes,
    .build = build,
    .release = release,
    .gather = gather,
    .list = list,
};
