/* The weights of the standard Hopfield net, w_ij = (1/N) sum over patterns of x_i x_j. The matrix is never
 * formed: a cell's input is the sum over patterns of its own x_i times the pattern's overlap with the spikes.
 * At capacity the patterns, at one bit a cell, take under 1% of the room of a matrix of floats. */
#include "base/bits.h"
#include "base/fixed.h"
#include "models/hopfield/hopfield.h"
#include "network/wiring.h"
#include "synapses/plan.h"

enum { GROUP = 8 };

typedef struct {
    HebbHopfieldWeights shared; /* first, for the cells */
    const HebbDomain *domain;
    int64_t patterns, sweep, tiles;
    int words;
    uint64_t *masks; /* [pattern][tile][word], over the whole network */
} Memory;

static const uint64_t *mask_of(const Memory *memory, int64_t pattern, int64_t tile) {
    return memory->masks + (pattern * memory->tiles + tile) * memory->words;
}

static bool applies(const HebbJob *job) {
    return hebb_is(job->root, "network.wiring.rule", "outer-product");
}

typedef struct {
    int64_t patterns, sweep;
} Parameters;

static HebbStatus prepare(HebbNetwork *network, const HebbNode *wiring) {
    const HebbNode *root = network->job->root, *projections = hebb_find(root, "network.projections"),
                   *patterns = hebb_get(wiring, "patterns");
    if (!hebb_is(root, "cell.model", "hopfield"))
        return hebb_fail_at(wiring->place, "the wiring rule \"outer-product\" belongs to cell.model = "
                                           "\"hopfield\"; choose that, or another rule");
    if (hebb_item_count(projections) > 0)
        return hebb_fail_at(
            projections->place,
            "a Hopfield net has no weights but those of its patterns; remove the projections");
    if (patterns->number.real > HEBB_MAX_WEIGHT * (double)network->total_cells)
        return hebb_fail_at(patterns->place, "so many patterns could give weights beyond %d; store fewer",
                            HEBB_MAX_WEIGHT);
    network->parameters = hebb_duplicate(&(Parameters){patterns->number.whole, hebb_hopfield_sweep(root)}, 1,
                                         sizeof(Parameters));
    network->stored_synapses = (double)network->total_cells * (double)(network->total_cells - 1);
    return HEBB_OK;
}

const HebbWiringRule hebb_wiring_outer_product = {.name = "outer-product", .prepare = prepare};

static double bytes(const HebbSynapsePlan *plan, int64_t primitives) {
    const HebbNetwork *network = plan->network;
    const double words = (double)(network->primitives * network->tiles) * network->words;
    return 8 * words * (double)((const Parameters *)network->parameters)->patterns +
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

static void sum_weights(const Memory *memory) {
    const HebbDomain *domain = memory->domain;
    int64_t *totals = hebb_allocate(memory->patterns, sizeof *totals);
    for (int64_t p = 0; p < memory->patterns; p++) {
        totals[p] = -domain->network->total_cells;
        for (int64_t tile = 0; tile < memory->tiles; tile++)
            totals[p] += 2 * (int64_t)hebb_count_bits(mask_of(memory, p, tile), memory->words);
    }
#pragma omp parallel for num_threads(domain->team.threads) if (domain->team.threads > 1)
    for (int64_t local = 0; local < domain->tiles; local++) {
        const int64_t tile = hebb_domain_tile(domain, local);
        const int cells = hebb_tile_cells(domain->network, tile);
        int64_t *sums = memory->shared.weight_sums + local * memory->shared.stride;
        for (int i = 0; i < cells; i++)
            sums[i] = -memory->patterns; /* there are no self-weights */
        for (int64_t p = 0; p < memory->patterns; p++)
            add_pattern(mask_of(memory, p, tile), 0, cells, totals[p], sums);
    }
    free(totals);
}

static void *build(const HebbSynapsePlan *plan, const HebbDomain *domain, uint64_t seed) {
    const HebbNetwork *network = plan->network;
    const Parameters *given = network->parameters;
    const int64_t stride = hebb_divide_up(hebb_tile_cells(network, 0), GROUP) * GROUP;
    Memory *memory = hebb_allocate(1, sizeof *memory);
    *memory = (Memory){
        .shared = {hebb_allocate(domain->tiles * stride, sizeof(int64_t)), stride},
        .domain = domain,
        .patterns = given->patterns,
        .sweep = given->sweep,
        .tiles = network->primitives * network->tiles,
        .words = network->words,
    };
    const int64_t count = memory->patterns * memory->tiles;
    memory->masks = hebb_allocate(count, (size_t)memory->words * sizeof(uint64_t));
#pragma omp parallel for num_threads(domain->team.threads) if (domain->team.threads > 1)
    for (int64_t i = 0; i < count; i++)
        hebb_hopfield_pattern(seed, i / memory->tiles, i % memory->tiles,
                              hebb_tile_cells(network, i % memory->tiles), memory->masks + i * memory->words);
    sum_weights(memory);
    return memory;
}

static void release(void *state) {
    Memory *memory = state;
    free(memory->shared.weight_sums);
    free(memory->masks);
    free(memory);
}

/* The sum of a pattern's x_j over the cells that fired. */
static int64_t overlap(const HebbSpikes *spikes, const Memory *memory, int64_t pattern) {
    int64_t agreeing = 0;
    for (int64_t s = 0; s < spikes->count; s++) {
        const HebbFiring *firing = hebb_spikes_at(spikes, s);
        const uint64_t *mask = mask_of(memory, pattern, firing->tile);
        for (int w = 0; w < memory->words; w++)
            agreeing += __builtin_popcountll(mask[w] & firing->masks[w]);
    }
    return 2 * agreeing - spikes->total;
}

static void gather(const void *state, const HebbSpikes *spikes, int64_t local_tile, int64_t *input) {
    const Memory *memory = state;
    const HebbDomain *domain = memory->domain;
    const int64_t tile = hebb_domain_tile(domain, local_tile);
    int first = 0, end = hebb_tile_cells(domain->network, tile);
    if (memory->sweep > 1) { /* only one cell's input matters */
        if (hebb_cell_tile(domain->network, spikes->step % memory->sweep, &first) != tile)
            return;
        end = first + 1;
    }
    for (int64_t p = 0; p < memory->patterns; p++)
        add_pattern(mask_of(memory, p, tile), first, end, overlap(spikes, memory, p), input);
    const HebbFiring *own = hebb_spikes_find(spikes, tile);
    for (int i = first; own && i < end; i++)
        input[i] -= memory->patterns * hebb_bit(own->masks, i);
}

static void list(const void *state, int64_t local_tile, HebbSink sink) {
    const Memory *memory = state;
    const HebbDomain *domain = memory->domain;
    const HebbNetwork *network = domain->network;
    const int64_t tile = hebb_domain_tile(domain, local_tile), first = hebb_tile_first_cell(network, tile);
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
                sink.add(sink.context, &(HebbSynapse){.source = source,
                                                      .target = first + i,
                                                      .weight = weight,
                                                      .set = HEBB_SET_WIRING,
                                                      .inhibitory = weight < 0});
        }
    }
}

const HebbPathway hebb_pathway_hopfield = {
    .applies = applies,
    .bytes = bytes,
    .build = build,
    .release = release,
    .gather = gather,
    .list = list,
};
