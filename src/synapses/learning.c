#include "synapses/learning.h"

#include <math.h>
#include <string.h>

#include "synapses/generated.h"

typedef struct {
    const HebbEngine *engine;
    HebbWorker *worker;
    HebbSynapseTable *table;
    int64_t tile;
    HebbClass relation;
} Learner;

static void store_source(void *context, int64_t source_tile, HebbClass relation) {
    const Learner *learner = context;
    HebbSynapseList *list = &learner->worker->list;
    if (hebb_synapse_table_has_wiring(learner->table, source_tile))
        return;
    hebb_list_generated(learner->engine, source_tile, learner->tile, relation, NULL, list);
    if (list->count > 1 << 20)
        hebb_synapse_table_add(learner->table, learner->engine->network, learner->tile, list);
}

static bool store_firing(void *context, const HebbFiring *firing) {
    store_source(context, firing->tile, ((const Learner *)context)->relation);
    return true;
}

/* Under post-not-pre, a spike changes weights from all the tile's sources; under pre-not-post, into all its
 * targets. */
static void store_changing_blocks(Learner *learner, bool has_fired) {
    const HebbEngine *engine = learner->engine;
    const HebbLearning *learning = &engine->plan->learning;
    const bool by_receiver = learning->rule == HEBB_POST_NOT_PRE;
    const int64_t primitive = hebb_tile_primitive(engine->network, learner->tile);
    if (learner->table->all_learning_stored || (by_receiver && !has_fired))
        return;
    const double bytes_before = hebb_synapse_table_bytes(learner->table);
    for (HebbClass c = HEBB_WITHIN; c < HEBB_PROJECTED; c++) {
        if (!learning->classes[c] || !engine->plan->acts[c])
            continue;
        learner->relation = c;
        if (by_receiver)
            hebb_visit_sources(engine->network, learner->worker, primitive, c, store_source, learner);
        else
            hebb_visit_firings(engine, learner->worker, primitive, c, store_firing, learner);
    }
    hebb_synapse_table_add(learner->table, engine->network, learner->tile, &learner->worker->list);
    if (by_receiver)
        learner->table->all_learning_stored = true;
    learner->worker->learned_bytes += hebb_synapse_table_bytes(learner->table) - bytes_before;
}

static HebbLearningRule rule_of(const HebbLearning *learning, const HebbBlock *block) {
    if (hebb_block_kind(block) != HEBB_KIND_WIRING)
        return (HebbLearningRule)(hebb_block_kind(block) - HEBB_KIND_PROJECTION);
    return learning->classes[block->weight_class] ? learning->rule : HEBB_LEARN_NONE;
}

void hebb_learn(const HebbEngine *engine, HebbWorker *worker, const HebbTile *tile) {
    const size_t mask_bytes = (size_t)engine->network->words * sizeof(uint64_t);
    const HebbFiring *post = hebb_spikes_find(&engine->spikes, tile->id);
    HebbSynapseTable *table = &engine->tables[tile->local];
    if (hebb_network_is_generated(engine->network))
        store_changing_blocks(
            &(Learner){.engine = engine, .worker = worker, .table = table, .tile = tile->id}, post);
    HebbLearningStep step = {.rate = engine->plan->learning.rate, .ahead = &worker->ahead};
    if (post)
        memcpy(step.post, post->masks, mask_bytes);
    for (uint32_t b = 0; b < table->block_count; b++) {
        const HebbBlock *block = &table->blocks[b];
        step.rule = rule_of(&engine->plan->learning, block);
        if (step.rule == HEBB_LEARN_NONE || (step.rule == HEBB_POST_NOT_PRE && !post))
            continue;
        const HebbFiring *pre = hebb_spikes_find(&engine->spikes, hebb_block_source(block));
        if (step.rule == HEBB_PRE_NOT_POST && !pre)
            continue;
        memset(step.pre, 0, sizeof step.pre);
        if (pre)
            memcpy(step.pre, pre->masks, mask_bytes);
        const HebbBlockView view = hebb_block_view(table, block);
        step.codes = worker->codes =
            hebb_grow(worker->codes, &worker->code_capacity, view.synapse_count + 64, 1);
        step.is_within_one = block->is_within_one;
        engine->kernel->learn(view, &step);
    }
}

/* What the generated synapses of a class take, from one tile to another, once they are stored. */
static double block_bytes(const HebbPlan *plan, HebbClass c) {
    if (!hebb_plan_learns(plan) || !plan->learning.classes[c])
        return 0;
    const double cells = (double)plan->network.cells / (double)plan->network.tiles,
                 chance = plan->network.chances[c].probability;
    const HebbWeight *weights = plan->network.weights[c];
    const bool is_wide = weights[0].high >= HEBB_NARROW_LIMIT || weights[1].low <= -HEBB_NARROW_LIMIT;
    return 4 * cells * ((1 + is_wide) * cells * chance + 1 - pow(1 - chance, cells)) +
           sizeof(HebbBlock) * fmin(cells * cells * chance, 1);
}

/* The same for all the blocks into one tile of a primitive that has `degree` relatives. */
static double tile_bytes(const HebbPlan *plan, double degree) {
    return (double)plan->network.tiles *
           (block_bytes(plan, HEBB_WITHIN) + block_bytes(plan, HEBB_RELATED) * degree +
            block_bytes(plan, HEBB_UNRELATED) * ((double)plan->network.primitives - 1 - degree));
}

double hebb_learning_most_bytes(const HebbPlan *plan) {
    const double primitives = (double)plan->network.primitives;
    return primitives * (double)plan->network.tiles *
           tile_bytes(plan, plan->network.layout.related_pairs / primitives);
}

double hebb_learning_most_tile_bytes(const HebbPlan *plan) {
    return fmax(tile_bytes(plan, 0), tile_bytes(plan, (double)plan->network.layout.max_degree));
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

double hebb_learning_demand(const HebbEngine *engine, int64_t local_tile) {
    const HebbPlan *plan = engine->plan;
    const HebbLayout *layout = &plan->network.layout;
    const HebbSynapseTable *table = &engine->tables[local_tile];
    const int64_t tile = hebb_engine_tile(engine, local_tile),
                  primitive = hebb_tile_primitive(engine->network, tile);
    if (plan->learning.rule == HEBB_POST_NOT_PRE)
        return table->all_learning_stored || !hebb_spikes_find(&engine->spikes, tile)
                   ? 0
                   : fmax(0, tile_bytes(plan, (double)layout->rule->degree(layout, primitive)) -
                                 hebb_synapse_table_bytes(table));
    double bytes = 0;
    for (HebbClass c = HEBB_WITHIN; c < HEBB_PROJECTED; c++) {
        Census census = {table, 0};
        if (plan->learning.classes[c] && plan->acts[c])
            hebb_visit_firings(engine, engine->workers, primitive, c, count_missing, &census);
        bytes += census.missing > 0 ? (double)census.missing * block_bytes(plan, c) : 0;
    }
    return bytes;
}
