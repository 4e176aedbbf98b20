/* The weights of the standard Hopfield net, w_ij = (1/N) sum over patterns of x_i x_j. The matrix is never
 * formed: a cell's input is the sum over patterns of its own x_i times the pattern's overlap with the spikes.
 * A rank holds only its own cells' part of each pattern, and the ranks add up the overlaps instead of
 * exchanging spikes. At capacity the patterns, at one bit a cell, take under 1% of the room of a matrix of
 * floats. */
#include "base/bits.h"
#include "base/fixed.h"
#include "models/hopfield/hopfield.h"
#include "network/wiring.h"
#include "synapses/plan.h"

enum { GROUP = 8, MASKS_FOR_THREADS = 4096 };

typedef struct {
    HebbHopfieldWeights shared; /* first, for the cells */
    const HebbDomain *domain;
    int64_t patterns, sweep;
    uint64_t seed;
    int words;
    uint64_t *masks;   /* [pattern][local tile][word] */
    int64_t *overlaps; /* of each pattern: the sum of its x_j over the cells that fired */
    int64_t *fired;    /* the local tile of each of the rank's own records of spikes */
} Memory;

static uint64_t *mask_of(const Memory *memory, int64_t pattern, int64_t local_tile) {
    return memory->masks + (pattern * memory->domain->tiles + local_tile) * memory->words;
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
    const double tiles = (double)(primitives * network->tiles);
    return 8 * (tiles * network->words + 2) * (double)((const Parameters *)network->parameters)->patterns +
           8 * tiles * (hebb_tile_cells(network, 0) + 1);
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
    for (int64_t p = 0; p < memory->patterns; p++)
        for (int64_t local = 0; local < domain->tiles; local++)
            totals[p] += hebb_count_bits(mask_of(memory, p, local), memory->words);
    hebb_team_sum(&domain->team, totals, memory->patterns);
#pragma omp parallel for num_threads(domain->team.threads) if (domain->team.threads > 1)
    for (int64_t local = 0; local < domain->tiles; local++) {
        const int64_t tile = hebb_domain_tile(domain, local);
        const int cells = hebb_tile_cells(domain->network, tile);
        int64_t *sums = memory->shared.weight_sums + local * memory->shared.stride;
        for (int i = 0; i < cells; i++)
            sums[i] = -memory->patterns; /* there are no self-weights */
        for (int64_t p = 0; p < memory->patterns; p++)
            add_pattern(mask_of(memory, p, local), 0, cells, 2 * totals[p] - domain->network->total_cells,
                        sums);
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
        .seed = seed,
        .words = network->words,
        .masks = hebb_allocate(given->patterns * domain->tiles, (size_t)network->words * sizeof(uint64_t)),
        .overlaps = hebb_allocate(given->patterns, sizeof(int64_t)),
        .fired = hebb_allocate(domain->tiles, sizeof(int64_t)),
    };
#pragma omp parallel for num_threads(domain->team.threads) if (domain->team.threads > 1)
    for (int64_t p = 0; p < memory->patterns; p++) {
        for (int64_t local = 0; local < domain->tiles; local++) {
            const int64_t tile = hebb_domain_tile(domain, local);
            hebb_hopfield_pattern(seed, p, tile, hebb_tile_cells(network, tile), mask_of(memory, p, local));
        }
    }
    sum_weights(memory);
    return memory;
}

static void release(void *state) {
    Memory *memory = state;
    free(memory->shared.weight_sums);
    free(memory->masks);
    free(memory->overlaps);
    free(memory->fired);
    free(memory);
}

/* The cells of this rank that fired and are +1 in a pattern. */
static int64_t count_agreeing(const Memory *memory, const HebbSpikes *spikes, int64_t pattern) {
    int64_t agreeing = 0;
    for (int64_t s = 0; s < spikes->own; s++) {
        const uint64_t *mask = mask_of(memory, pattern, memory->fired[s]),
                       *fired = hebb_spikes_at(spikes, s)->masks;
        for (int w = 0; w < memory->words; w++)
            agreeing += __builtin_popcountll(mask[w] & fired[w]);
    }
    return agreeing;
}

static void find_overlaps(void *state, const HebbSpikes *spikes) {
    const Memory *memory = state;
    const HebbTeam *team = &memory->domain->team;
    for (int64_t s = 0; s < spikes->own; s++)
        hebb_domain_locate(memory->domain, hebb_spikes_at(spikes, s)->tile, &memory->fired[s]);
#pragma omp parallel for num_threads(team->threads) if (team->threads > 1 &&                                 \
                                                        memory->patterns * spikes->own > MASKS_FOR_THREADS)
    for (int64_t p = 0; p < memory->patterns; p++)
        memory->overlaps[p] = count_agreeing(memory, spikes, p);
    hebb_team_sum(team, memory->overlaps, memory->patterns);
    for (int64_t p = 0; p < memory->patterns; p++)
        memory->overlaps[p] = 2 * memory->overlaps[p] - spikes->total;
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
        add_pattern(mask_of(memory, p, local_tile), first, end, memory->overlaps[p], input);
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
    uint64_t(*senders)[HEBB_TILE_WORDS] = hebb_allocate(memory->patterns, sizeof *senders);
    for (int64_t source = 0; source < network->total_cells; source++) {
        int index;
        const int64_t source_tile = hebb_cell_tile(network, source, &index);
        for (int64_t p = 0; index == 0 && p < memory->patterns; p++)
            hebb_hopfield_pattern(memory->seed, p, source_tile, hebb_tile_cells(network, source_tile),
                                  senders[p]);
        int64_t sums[HEBB_TILE_CELLS] = {0};
        for (int64_t p = 0; p < memory->patterns; p++)
            add_pattern(mask_of(memory, p, local_tile), 0, cells, hebb_bit(senders[p], index) ? 1 : -1, sums);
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
    free(senders);
}

const HebbPathway hebb_pathway_hopfield = {
    .applies = applies,
    .bytes = bytes,
    .build = build,
    .release = release,
    .listen = find_overlaps,
    .gather = gather,
    .list = list,
    .sums_over_ranks = true,
};
