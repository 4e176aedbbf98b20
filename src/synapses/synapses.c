#include "synapses/synapses.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/fixed.h"
#include "config/limits.h"
#include "synapses/bundle_lists.h"
#include "synapses/bundle_setup.h"
#include "synapses/corrections.h"
#include "synapses/generated.h"
#include "synapses/inland.h"
#include "synapses/outlets.h"
#include "synapses/routes.h"
#include "synapses/totals.h"

enum { BLOCK_HEAD_WORDS = 3, WIDE_SHIFT = 16, SET_SHIFT = 17, VERSION_1_KINDS = 4 };

HebbSynapses *hebb_synapses_create(const HebbSynapsePlan *plan, const HebbDomain *domain, uint64_t seed) {
    static const HebbGenerator *const generators[HEBB_ISA_COUNT] = HEBB_EACH_ISA(hebb_generator);
    static const HebbPusher *const pushers[HEBB_ISA_COUNT] = HEBB_EACH_ISA(hebb_pusher);
    const HebbNetwork *network = domain->network;
    HebbSynapses *synapses = hebb_allocate(1, sizeof *synapses);
    *synapses = (HebbSynapses){
        .plan = plan,
        .domain = domain,
        .network = domain->network,
        .generator = generators[plan->isa],
        .tables = hebb_allocate(domain->tiles, sizeof(HebbSynapseTable)),
        .signs = hebb_allocate(domain->tiles * (1 + 2 * domain->network->words), sizeof(uint64_t)),
        .storage.limit = INFINITY,
        .pusher = pushers[plan->isa],
        .bundles = hebb_allocate(network->set_count, sizeof(HebbBundle)),
        .open = hebb_allocate(network->set_count, sizeof(HebbBundle *)),

        .inputs = hebb_allocate(network->population_count, sizeof(HebbPushedInput)),
        .is_broadcast = hebb_allocate(network->population_count, sizeof(bool)),
        .least_delay = 1,
        .scratch = hebb_map(domain->team.threads, sizeof(HebbScratch)),
        .relatives.domain = domain,
        .reach = hebb_allocate(domain->primitives, 1),
        .listeners = hebb_allocate(domain->team.ranks, sizeof(int)),
        .is_listener = hebb_allocate(domain->team.ranks, sizeof(bool)),
    };
    hebb_synapses_clear(synapses, seed);
    return synapses;
}

void hebb_synapses_clear(HebbSynapses *synapses, uint64_t seed) {
    for (int64_t tile = 0; synapses->has_stored && tile < synapses->domain->tiles; tile++)
        hebb_synapse_table_free(&synapses->tables[tile]);
    if (synapses->pathway)
        synapses->plan->pathway->release(synapses->pathway);
    for (int set = 0; set < synapses->network->set_count; set++)
        hebb_bundle_close(&synapses->bundles[set]);
    synapses->open_count = 0;
    synapses->pathway = NULL;
    synapses->has_stored = false;
    synapses->seed = seed;
    synapses->pairwise_key = hebb_pairwise_key(seed);
    synapses->weight_key = hebb_weight_key(seed);
}

void hebb_synapses_free(HebbSynapses *synapses) {
    hebb_synapses_clear(synapses, 0);
    for (int64_t tile = 0; synapses->kept_tables && tile < synapses->domain->tiles; tile++)
        hebb_synapse_table_free(&synapses->kept_tables[tile]);
    for (int i = 0; i < synapses->domain->team.threads; i++) {
        free(synapses->scratch[i].relatives);
        free(synapses->scratch[i].list.synapses);
        free(synapses->scratch[i].codes);
        free(synapses->scratch[i].senders);
    }
    hebb_unmap(synapses->scratch, synapses->domain->team.threads, sizeof(HebbScratch));
    hebb_outlets_close(synapses);
    hebb_history_free(&synapses->history);
    free(synapses->bundles);
    free((void *)synapses->open);

    free(synapses->inputs);
    free(synapses->is_broadcast);
    hebb_sender_totals_free(&synapses->senders);
    free(synapses->tables);
    free(synapses->kept_tables);
    free(synapses->signs);
    free(synapses->wakes.links);
    free(synapses->routes.links);
    hebb_relatives_free(&synapses->relatives);
    free(synapses->reach);
    free(synapses->is_near_border);
    free(synapses->listeners);
    free(synapses->is_listener);
    free(synapses);
}

/* The first cell of a tile whose weights add up to more than the limit, or -1. A graded spike carries at most
 * 1, in millionths, so within the limit an input stays below 2^63. */
static int find_overloaded(const HebbSynapseTable *table, int64_t *sum) {
    int64_t sums[HEBB_TILE_CELLS] = {0}; /* a table has under 2^32 weights, each of at most 2^31 */
    for (uint32_t b = 0; b < table->block_count; b++) {
        const HebbBlockView view = hebb_block_view(table, &table->blocks[b]);
        for (uint32_t i = 0; i < view.synapse_count; i++)
            sums[view.synapses[i] & 255] += llabs(hebb_block_weight(view, i));
    }
    for (int i = 0; i < HEBB_TILE_CELLS; i++)
        if ((*sum = sums[i]) > (int64_t)HEBB_MAX_GRADED_INPUT * HEBB_ONE)
            return i;
    return -1;
}

static HebbStatus check_graded_input(const HebbSynapses *synapses) {
    const HebbDomain *domain = synapses->domain;
    int64_t own = INT64_MAX, sum = 0;
    for (int64_t tile = 0; synapses->has_stored && tile < domain->tiles && own == INT64_MAX; tile++) {
        const int index = find_overloaded(&synapses->tables[tile], &sum);
        if (index >= 0)
            own = hebb_tile_first_cell(domain->network, hebb_domain_tile(domain, tile)) + index;
    }
    /* Every rank fails, since only rank 0 knows the job's own lines. */
    const int64_t cell = -hebb_team_max(&domain->team, -own);
    if (cell == INT64_MAX)
        return HEBB_OK;
    return hebb_fail_at(domain->network->place,
                        "the sizes of the weights into cell %" PRId64
                        " add up to %.0f, and the limit for a graded cell is %.0f; use smaller weights",
                        cell, hebb_from_fixed(hebb_team_max(&domain->team, own == cell ? sum : 0)),
                        HEBB_MAX_GRADED_INPUT);
}

static HebbStatus connect_bundles(HebbSynapses *synapses) {
    const HebbNetwork *network = synapses->network;
    HebbStatus status = HEBB_OK;
    synapses->open_count = 0;
    synapses->least_delay = network->job->has_populations && !synapses->plan->pathway ? HEBB_MAX_DELAY : 1;
    for (HebbBundle *bundle = synapses->bundles;
         bundle < synapses->bundles + network->set_count && status == HEBB_OK; bundle++) {
        if (bundle->form == HEBB_IN_BLOCKS)
            continue;
        status = hebb_bundle_connect(synapses, bundle);
        const bool is_empty = bundle->delays.first >= bundle->delays.end;
        if (!is_empty || bundle->is_kept) /* so that a checkpoint says that a lesion has emptied it */
            synapses->open[synapses->open_count++] = bundle;
        if (is_empty)
            continue;
        synapses->least_delay = hebb_min(synapses->least_delay, bundle->delays.first);
        hebb_history_lengthen(&synapses->history, hebb_bundle_memory(bundle), network->words,
                              hebb_firing_bytes(network->words));
        for (int64_t t = 0; t < bundle->table_count; t++)
            synapses->storage.stored += hebb_row_table_bytes(&bundle->tables[t]);
        synapses->storage.stored += hebb_corrections_bytes(bundle->corrections);
    }
    hebb_outlets_open(synapses);
    return status;
}

HebbStatus hebb_synapses_connect(HebbSynapses *synapses) {
    const HebbSynapsePlan *plan = synapses->plan;
    synapses->storage.stored = 0;
    for (int64_t tile = 0; synapses->has_stored && tile < synapses->domain->tiles; tile++)
        synapses->storage.stored += hebb_synapse_table_bytes(&synapses->tables[tile]);
    const HebbStatus status = connect_bundles(synapses);
    hebb_routes_index(synapses);
    hebb_inland_find(synapses);
    if (plan->pathway && !synapses->pathway)
        synapses->pathway = plan->pathway->build(plan, synapses->domain, synapses->seed);
    return plan->graded ? check_graded_input(synapses) : status;
}

static void copy_weights(HebbBundle *bundle, bool restores) {
    int64_t count = 0;
    for (int64_t t = 0; t < bundle->table_count; t++)
        count += bundle->tables[t].synapses;
    HebbStoredWeight *kept = bundle->kept_weights =
        hebb_reallocate(bundle->kept_weights, count, sizeof *kept);
    for (const HebbRowTable *table = bundle->tables; table < HEBB_END(bundle->tables, bundle->table_count);
         table++) {
        for (const HebbRowGroup *group = table->groups; group < HEBB_END(table->groups, table->group_count);
             group++) {
            HebbStoredWeight *weights = hebb_group_weights(group);
            memcpy(restores ? weights : kept, restores ? kept : weights,
                   group->starts[group->rows] * sizeof *kept);
            kept += group->starts[group->rows];
        }
    }
}

static void copy_corrections(HebbSynapses *synapses, HebbBundle *bundle, bool restores) {
    HebbCorrections **copy = restores ? &bundle->corrections : &bundle->kept_corrections;
    if (restores)
        synapses->storage.stored +=
            hebb_corrections_bytes(bundle->kept_corrections) - hebb_corrections_bytes(bundle->corrections);
    hebb_corrections_free(*copy);
    *copy = hebb_corrections_copy(restores ? bundle->kept_corrections : bundle->corrections);
}

static void copy_changing_weights(HebbSynapses *synapses, bool restores) {
    for (int i = 0; i < synapses->open_count; i++)
        if (hebb_bundle_corrects(synapses->open[i]))
            copy_corrections(synapses, synapses->open[i], restores);
        else if (synapses->open[i]->plan->changes)
            copy_weights(synapses->open[i], restores);
}

void hebb_synapses_keep(HebbSynapses *synapses) {
    copy_changing_weights(synapses, false);
    synapses->kept_tables = hebb_allocate(synapses->domain->tiles, sizeof *synapses->kept_tables);
    for (int64_t tile = 0; tile < synapses->domain->tiles; tile++)
        synapses->kept_tables[tile] = hebb_synapse_table_copy(&synapses->tables[tile]);
    synapses->storage.stored *= 2;
}

void hebb_synapses_revert(HebbSynapses *synapses) {
    copy_changing_weights(synapses, true);
    for (int64_t tile = 0; tile < synapses->domain->tiles; tile++) {
        HebbSynapseTable *table = &synapses->tables[tile];
        synapses->storage.stored +=
            hebb_synapse_table_bytes(&synapses->kept_tables[tile]) - hebb_synapse_table_bytes(table);
        hebb_synapse_table_free(table);
        *table = hebb_synapse_table_copy(&synapses->kept_tables[tile]);
    }
}

bool hebb_synapses_gather(const HebbSynapses *synapses) {
    return !synapses->network->job->has_populations &&
           (synapses->has_stored || synapses->pathway || hebb_network_is_generated(synapses->network) ||
            synapses->plan->learning.steps.count > 0);
}

uint64_t hebb_synapses_seed(const HebbSynapses *synapses) {
    return synapses->seed;
}

const void *hebb_synapses_pathway(const HebbSynapses *synapses) {
    return synapses->pathway;
}

double hebb_synapses_events(const HebbSynapses *synapses) {
    double events = 0;
    for (int thread = 0; thread < synapses->domain->team.threads; thread++)
        events += synapses->scratch[thread].sums.events;
    return events;
}

const HebbStorage *hebb_synapses_storage(const HebbSynapses *synapses) {
    return &synapses->storage;
}

const uint64_t *hebb_synapses_signs(const HebbSynapses *synapses, int64_t local_tile, int64_t tile) {
    const HebbNetwork *network = synapses->network;
    uint64_t *drawn_for = synapses->signs + local_tile * (1 + 2 * network->words), *signs = drawn_for + 1;
    if (*drawn_for == synapses->seed + 1)
        return signs;
    *drawn_for = synapses->seed + 1;
    uint64_t *self_links = memset(signs + network->words, 0, (size_t)network->words * sizeof *signs);
    hebb_network_signs(network, synapses->seed, tile, signs);
    if (network->chances[HEBB_WITHIN].probability > 0)
        hebb_pairwise_self_links(&network->chances[HEBB_WITHIN],
                                 hebb_block_key(synapses->pairwise_key, tile, tile),
                                 hebb_tile_cells(network, tile), self_links);
    return signs;
}

/* ---- Listing ---- */

typedef struct {
    const HebbSynapses *synapses;
    HebbSynapseList *list;
    const HebbSynapseTable *table;
    int64_t tile, first_target;
    HebbSink sink;
} Listing;

static void list_generated(void *context, int64_t source_tile, HebbClass relation) {
    const Listing *listing = context;
    HebbSynapseList *list = listing->list;
    if (!hebb_synapse_table_has_wiring(listing->table, source_tile))
        hebb_list_generated(listing->synapses, source_tile, listing->tile, relation, NULL, list);
    const int64_t first_source = hebb_tile_first_cell(listing->synapses->network, source_tile);
    for (int64_t i = 0; i < list->count; i++) {
        const int64_t key = list->synapses[i].key;
        listing->sink.add(listing->sink.context, &(HebbSynapse){.source = first_source + (key >> 9 & 255),
                                                                .target = listing->first_target + (key & 255),
                                                                .weight = list->synapses[i].weight,
                                                                .set = HEBB_SET_WIRING,
                                                                .inhibitory = key >> 8 & 1});
    }
    list->count = 0;
}

void hebb_synapses_list(const HebbSynapses *synapses, int thread, int64_t local_tile, HebbSink sink) {
    const HebbNetwork *network = synapses->network;
    const HebbSynapseTable *table = &synapses->tables[local_tile];
    const int64_t tile = hebb_domain_tile(synapses->domain, local_tile);
    Listing listing = {synapses, &synapses->scratch[thread].list,     table,
                       tile,     hebb_tile_first_cell(network, tile), sink};
    for (uint32_t b = 0; b < table->block_count; b++) {
        const HebbBlock *block = &table->blocks[b];
        const HebbBlockView view = hebb_block_view(table, block);
        const int64_t first_source = hebb_tile_first_cell(network, hebb_block_source(block));
        for (HebbBlockWalk at = {0}; hebb_block_next(view, &at);)
            sink.add(sink.context, &(HebbSynapse){.source = first_source + at.sender,
                                                  .target = listing.first_target + at.target,
                                                  .weight = hebb_block_weight(view, at.index),
                                                  .set = (uint8_t)hebb_block_set(block),
                                                  .inhibitory = at.inhibitory});
    }
    for (HebbClass c = HEBB_WITHIN; c < HEBB_PROJECTED; c++)
        hebb_visit_sources(network, &synapses->scratch[thread], hebb_tile_primitive(network, tile), c,
                           list_generated, &listing);
    if (synapses->pathway)
        synapses->plan->pathway->list(synapses->pathway, local_tile, sink);
    hebb_bundles_list(synapses, local_tile, sink);
}

/* ---- Checkpoints. docs/formats.md gives the layout. ---- */

int64_t hebb_synapses_pack(const HebbSynapses *synapses, int64_t local_tile, uint32_t *words) {
    if (!synapses->has_stored)
        return 0;
    const HebbSynapseTable *table = &synapses->tables[local_tile];
    for (uint32_t b = 0; words && b < table->block_count; b++) {
        const HebbBlock *block = &table->blocks[b];
        const HebbBlockView view = hebb_block_view(table, block);
        memcpy(words, &(int64_t){hebb_block_source(block)}, sizeof(int64_t));
        words[2] =
            (uint32_t)hebb_block_set(block) << SET_SHIFT | (uint32_t)block->wide << WIDE_SHIFT | block->rows;
        memcpy(words + BLOCK_HEAD_WORDS, view.rows, (size_t)hebb_block_words(view) * sizeof *words);
        words += BLOCK_HEAD_WORDS + hebb_block_words(view);
    }
    return table->word_count + (int64_t)BLOCK_HEAD_WORDS * table->block_count;
}

/* Format version 1 had no sets, but numbered the learning rules of its day. Gives the number of sets if none
 * has that rule. */
static int set_of_kind(const HebbSynapsePlan *plan, int kind) {
    int set = HEBB_SET_LEARNING;
    while (set < plan->network->set_count && plan->learning.sets[set].rule &&
           plan->learning.sets[set].rule->version_1_kind != kind)
        set++;
    return kind < HEBB_SET_LEARNING ? kind : set;
}

bool hebb_synapses_unpack(HebbSynapses *synapses, int64_t local_tile, const uint32_t *words, int64_t length,
                          int64_t version) {
    HebbSynapseTable *table = &synapses->tables[local_tile];
    synapses->has_stored = true;
    for (int64_t at = 0, used = 0, source; at < length; at += BLOCK_HEAD_WORDS + used) {
        if (length - at <= BLOCK_HEAD_WORDS)
            return false;
        memcpy(&source, words + at, sizeof source);
        const int set = version > 1 ? (int)(words[at + 2] >> SET_SHIFT)
                                    : set_of_kind(synapses->plan, (int)(source & (VERSION_1_KINDS - 1)));
        source /= version > 1 ? 1 : VERSION_1_KINDS;
        if (source < 0 || source >= synapses->network->total_tiles ||
            set >= hebb_min(synapses->network->set_count, HEBB_MOST_SETS) ||
            synapses->network->job->has_populations || synapses->network->sets[set].projection)
            return false;
        const HebbBlock block = {.key = hebb_block_key_of(source, set),
                                 .rows = (uint16_t)words[at + 2],
                                 .wide = words[at + 2] >> WIDE_SHIFT & 1};
        if (!hebb_synapse_table_restore(table, synapses->network,
                                        hebb_domain_tile(synapses->domain, local_tile), block,
                                        words + at + BLOCK_HEAD_WORDS, length - at - BLOCK_HEAD_WORDS, &used))
            return false;
    }
    return hebb_synapse_table_sort(table);
}
