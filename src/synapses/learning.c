#include "synapses/learning.h"

#include <math.h>
#include <omp.h>
#include <string.h>

#include "synapses/corrections.h"
#include "synapses/generated.h"
#include "synapses/totals.h"

typedef struct {
    const HebbSynapses *synapses;
    HebbScratch *scratch;
    HebbSynapseTable *table;
    int64_t tile;
    HebbClass relation;
} Learner;

static void store_source(void *context, int64_t source_tile, HebbClass relation) {
    const Learner *learner = context;
    HebbSynapseList *list = &learner->scratch->list;
    if (hebb_synapse_table_has_wiring(learner->table, source_tile))
        return;
    hebb_list_generated(learner->synapses, source_tile, learner->tile, relation, NULL, list);
    if (list->count > 1 << 20)
        hebb_synapse_table_add(learner->table, learner->synapses->network, learner->tile, list);
}

static bool store_firing(void *context, const HebbFiring *firing) {
    store_source(context, firing->tile, ((const Learner *)context)->relation);
    return true;
}

/* Whether a tile stores the wiring from all its sources at once, and not just from those that fire. */
static bool stores_all_sources(const HebbSynapsePlan *plan) {
    return hebb_wiring_learns_by_receiver(plan) ||
           hebb_set_limits(&plan->learning, HEBB_SET_WIRING, HEBB_RECEIVER_TOTAL);
}

/* A receiver's spike changes weights from all the tile's sources,
 * and a sender's those into all its targets. */
static void store_changing_blocks(const HebbSynapses *synapses, int thread, int64_t local_tile,
                                  int64_t tile) {
    Learner learner = {synapses, &synapses->scratch[thread], &synapses->tables[local_tile], .tile = tile};
    if (!hebb_network_is_generated(synapses->network) || learner.table->all_learning_stored ||
        (hebb_wiring_learns_by_receiver(synapses->plan) && !hebb_spikes_find(synapses->spikes, tile)))
        return;
    const bool stores_all = stores_all_sources(synapses->plan);
    const int64_t primitive = hebb_tile_primitive(synapses->network, tile);
    const double bytes_before = hebb_synapse_table_bytes(learner.table);
    for (HebbClass c = HEBB_WITHIN; c < HEBB_PROJECTED; c++) {
        if (!synapses->plan->learning.classes[c] || !synapses->plan->acts[c])
            continue;
        learner.relation = c;
        if (stores_all)
            hebb_visit_sources(synapses->network, learner.scratch, primitive, c, store_source, &learner);
        else
            hebb_visit_firings(synapses, learner.scratch, primitive, c, store_firing, &learner);
    }
    hebb_synapse_table_add(learner.table, synapses->network, tile, &learner.scratch->list);
    if (stores_all)
        learner.table->all_learning_stored = true;
    learner.scratch->learned_bytes += hebb_synapse_table_bytes(learner.table) - bytes_before;
}

/* NULL if the block does not learn. */
static const HebbLearningRule *rule_of(const HebbLearning *learning, const HebbBlock *block) {
    const int set = hebb_block_set(block);
    return set == HEBB_SET_WIRING && !learning->classes[block->weight_class] ? NULL
                                                                             : learning->sets[set].rule;
}

static void add_to_senders(const HebbSynapses *synapses, int thread, int64_t local_tile) {
    const HebbLearning *learning = &synapses->plan->learning;
    const HebbSynapseTable *table = &synapses->tables[local_tile];
    if (hebb_set_limits(learning, HEBB_SET_WIRING, HEBB_SENDER_TOTAL))
        store_changing_blocks(synapses, thread, local_tile, hebb_domain_tile(synapses->domain, local_tile));
    for (uint32_t b = 0; b < table->block_count; b++) {
        const HebbBlock *block = &table->blocks[b];
        const HebbFiring *pre = hebb_spikes_find(synapses->spikes, hebb_block_source(block));
        const HebbLearningRule *rule = pre ? rule_of(learning, block) : NULL;
        if (!rule || rule->limits != HEBB_SENDER_TOTAL)
            continue;
        uint64_t fired[HEBB_TILE_WORDS] = {0};
        memcpy(fired, pre->masks, (size_t)synapses->network->words * sizeof *fired);
        rule->add_sizes(hebb_block_view(table, block), fired,
                        hebb_sender_totals(synapses, thread, pre, hebb_block_set(block)));
    }
}

void hebb_learning_sum_senders(HebbSynapses *synapses, const int32_t *local_tiles, int64_t count) {
    const int threads = synapses->domain->team.threads;
    bool is_needed = false;
    for (int set = 0; set < synapses->network->set_count; set++)
        is_needed |= hebb_set_limits(&synapses->plan->learning, set, HEBB_SENDER_TOTAL);
    if (!is_needed)
        return;
    hebb_sender_totals_begin(synapses);
#pragma omp parallel for num_threads(threads) schedule(dynamic, 4) if (threads > 1)
    for (int64_t i = 0; i < count; i++)
        add_to_senders(synapses, omp_get_thread_num(), local_tiles[i]);
    hebb_sender_totals_finish(synapses);
}

static void weigh_receivers(const HebbLearning *learning, const HebbSynapseTable *table, int set,
                            HebbGain gains[HEBB_TILE_CELLS]) {
    const HebbLearningRule *rule = learning->sets[set].rule;
    HebbTotal totals[HEBB_TILE_CELLS] = {0};
    for (uint32_t b = 0; b < table->block_count; b++)
        if (hebb_block_set(&table->blocks[b]) == set && rule_of(learning, &table->blocks[b]))
            rule->add_sizes(hebb_block_view(table, &table->blocks[b]), NULL, totals);
    for (int i = 0; i < HEBB_TILE_CELLS; i++)
        gains[i] = rule->weigh(learning->sets[set].parameters, totals[i]);
}

/* `step` has all that does not depend on the set or the block. */
static void learn_set(const HebbSynapses *synapses, HebbScratch *scratch, const HebbSynapseTable *table,
                      int set, HebbLearningStep step) {
    const HebbLearning *learning = &synapses->plan->learning;
    const HebbLearningRule *rule = learning->sets[set].rule;
    HebbGain receivers[HEBB_TILE_CELLS];
    step.parameters = learning->sets[set].parameters;
    for (uint32_t b = 0; b < table->block_count; b++) {
        const HebbBlock *block = &table->blocks[b];
        if (hebb_block_set(block) != set || !rule_of(learning, block))
            continue;
        const HebbFiring *pre = hebb_spikes_find(synapses->spikes, hebb_block_source(block));
        if (!rule->by_receiver && !pre)
            continue;
        memset(step.pre, 0, sizeof step.pre);
        if (pre)
            memcpy(step.pre, pre->masks, (size_t)synapses->network->words * sizeof *step.pre);
        if (rule->limits == HEBB_SENDER_TOTAL) {
            step.gains = hebb_sender_gains(synapses, pre, set);
        } else if (rule->limits == HEBB_RECEIVER_TOTAL && !step.gains) {
            weigh_receivers(learning, table, set, receivers);
            step.gains = receivers;
        }
        const HebbBlockView view = hebb_block_view(table, block);
        step.codes = scratch->codes =
            hebb_grow(scratch->codes, &scratch->code_capacity, view.synapse_count + 64, 1);
        step.is_within_one = block->is_within_one;
        rule->learn(view, &step);
    }
}

void hebb_learn(const HebbSynapses *synapses, int thread, int64_t local_tile, int64_t tile) {
    const HebbLearning *learning = &synapses->plan->learning;
    const HebbFiring *post = hebb_spikes_find(synapses->spikes, tile);
    HebbScratch *scratch = &synapses->scratch[thread];
    if (synapses->tables[local_tile].panels)
        return; /* they have learned as they delivered */
    if (!hebb_set_limits(learning, HEBB_SET_WIRING, HEBB_SENDER_TOTAL)) /* or they are stored already */
        store_changing_blocks(synapses, thread, local_tile, tile);
    HebbLearningStep step = {.rate = learning->rate, .ahead = &scratch->ahead};
    if (post)
        memcpy(step.post, post->masks, (size_t)synapses->network->words * sizeof *step.post);
    for (int set = 0; set < synapses->network->set_count; set++)
        if (learning->sets[set].rule && (post || !learning->sets[set].rule->by_receiver))
            learn_set(synapses, scratch, &synapses->tables[local_tile], set, step);
}

void hebb_learning_pause(HebbSynapses *synapses, bool is_paused) {
    synapses->is_paused = is_paused;
}

bool hebb_learning_begin(HebbSynapses *synapses, int64_t step) {
    const bool learns = !synapses->storage.crowded && !synapses->is_paused &&
                        hebb_ranges_contain(&synapses->plan->learning.steps, step);
    synapses->has_stored |= synapses->is_learning = learns;
    return learns;
}

void hebb_learning_end(HebbSynapses *synapses) {
    for (HebbScratch *scratch = synapses->scratch;
         scratch < synapses->scratch + synapses->domain->team.threads; scratch++) {
        synapses->storage.stored += scratch->learned_bytes;
        scratch->learned_bytes = 0;
    }
}

/* What the generated synapses of a class take, from one tile to another, once they are stored. */
static double block_bytes(const HebbSynapsePlan *plan, HebbClass c) {
    if (!hebb_learns(plan) || !plan->learning.classes[c])
        return 0;
    const double cells = (double)plan->network->cells / (double)plan->network->tiles,
                 chance = plan->network->chances[c].probability;
    const HebbWeight *weights = plan->network->weights[c];
    const bool is_wide = weights[0].high >= HEBB_NARROW_LIMIT || weights[1].low <= -HEBB_NARROW_LIMIT;
    return 4 * cells * ((1 + is_wide) * cells * chance + 1 - pow(1 - chance, cells)) +
           sizeof(HebbBlock) * fmin(cells * cells * chance, 1);
}

/* The same for all the blocks into one tile of a primitive that has `degree` relatives. */
static double tile_bytes(const HebbSynapsePlan *plan, double degree) {
    const double candidates = (double)hebb_layout_candidates(&plan->network->layout);
    degree = fmin(degree, candidates);
    return (double)plan->network->tiles *
           (block_bytes(plan, HEBB_WITHIN) + block_bytes(plan, HEBB_RELATED) * degree +
            block_bytes(plan, HEBB_UNRELATED) * (candidates - degree));
}

double hebb_learning_most_bytes(const HebbSynapsePlan *plan) {
    const double primitives = (double)plan->network->primitives;
    return primitives * (double)plan->network->tiles *
           tile_bytes(plan, plan->network->layout.related_pairs / primitives);
}

double hebb_learning_most_tile_bytes(const HebbSynapsePlan *plan) {
    return fmax(tile_bytes(plan, 0), tile_bytes(plan, (double)plan->network->layout.max_degree));
}

typedef struct {
    const HebbSynapseTable *table;
    int64_t missing;
} Census;

static bool count_missing(void *context, const HebbFiring *firing) {
    Census *census = context;
    census->missing += !hebb_synapse_table_has_wiring(census->table, firing->tile);
    return true;
}

/* About how many more bytes a tile will store when it learns from the spikes. */
static double find_demand(const HebbSynapses *synapses, int64_t local_tile) {
    const HebbSynapsePlan *plan = synapses->plan;
    const HebbLayout *layout = &plan->network->layout;
    const HebbSynapseTable *table = &synapses->tables[local_tile];
    const int64_t tile = hebb_domain_tile(synapses->domain, local_tile),
                  primitive = hebb_tile_primitive(synapses->network, tile);
    if (stores_all_sources(plan))
        return table->all_learning_stored ||
                       (hebb_wiring_learns_by_receiver(plan) && !hebb_spikes_find(synapses->spikes, tile))
                   ? 0
                   : fmax(0, tile_bytes(plan, (double)layout->rule->degree(layout, primitive)) -
                                 hebb_synapse_table_bytes(table));
    double bytes = 0;
    for (HebbClass c = HEBB_WITHIN; c < HEBB_PROJECTED; c++) {
        Census census = {table, 0};
        if (plan->learning.classes[c] && plan->acts[c])
            hebb_visit_firings(synapses, synapses->scratch, primitive, c, count_missing, &census);
        bytes += census.missing > 0 ? (double)census.missing * block_bytes(plan, c) : 0;
    }
    return bytes;
}

void hebb_learning_limit(HebbSynapses *synapses, double bytes) {
    const double tile = hebb_learning_most_tile_bytes(synapses->plan),
                 most = synapses->storage.stored +
                        ((double)synapses->domain->tiles + hebb_tile_copies(synapses->domain->team.ranks)) *
                            tile;
    bool may_outgrow = tile > 0 && (most > bytes || tile > HEBB_MOST_TILE_BYTES);
    for (int i = 0; i < synapses->open_count; i++)
        may_outgrow |= hebb_bundle_corrects(synapses->open[i]);
    synapses->storage.limit = hebb_team_max(&synapses->domain->team, may_outgrow) ? bytes : INFINITY;
}

void hebb_learning_check(HebbSynapses *synapses, const int32_t *local_tiles, int64_t count) {
    HebbStorage *storage = &synapses->storage;
    double demand = 0;
    for (int64_t i = 0; i < count; i++) {
        const double more = find_demand(synapses, local_tiles[i]);
        demand += more;
        storage->largest_tile =
            fmax(storage->largest_tile, more + hebb_synapse_table_bytes(&synapses->tables[local_tiles[i]]));
    }
    if (hebb_team_total(&synapses->domain->team, demand > 0) == 0)
        return;
    storage->largest_tile = (double)hebb_team_max(&synapses->domain->team, (int64_t)storage->largest_tile);
    storage->wanted = (double)hebb_team_max(&synapses->domain->team, (int64_t)(storage->stored + demand)) +
                      hebb_tile_copies(synapses->domain->team.ranks) * storage->largest_tile;
    storage->crowded = storage->wanted > storage->limit || storage->largest_tile > HEBB_MOST_TILE_BYTES;
}
