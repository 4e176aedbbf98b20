#include "engine/gather.h"

#include <string.h>

#include "engine/sources.h"

typedef struct {
    const HebbEngine *engine;
    HebbWorker *worker;
    const HebbTile *tile;
    const HebbInbox *inbox; /* NULL if nothing is stored */
    HebbClass relation;
    bool is_drawn;    /* the class's weights come from a range, so counting spikes will not do */
    bool only_lowers; /* all that is still to come is inhibition, of activity that has a floor */
} Gathering;

static void deliver_block(const Gathering *gathering, const HebbBlock *block, const HebbFiring *firing) {
    const HebbEngine *engine = gathering->engine;
    const int32_t *values =
        engine->plan->model->graded ? hebb_firing_values(firing, engine->network->words) : NULL;
    engine->kernel->deliver(&gathering->worker->tally, hebb_block_view(gathering->inbox, block),
                            firing->masks, values);
}

static void gather_stored(const Gathering *gathering) {
    const HebbSpikes *spikes = &gathering->engine->spikes;
    const HebbInbox *inbox = gathering->inbox;
    const HebbBlock *const end = inbox->blocks + inbox->block_count;
    if (inbox->block_count <= 8 * spikes->count) {
        for (const HebbBlock *block = inbox->blocks; block < end; block++) {
            const HebbFiring *firing = hebb_spikes_find(spikes, hebb_block_source(block));
            if (firing)
                deliver_block(gathering, block, firing);
        }
        return;
    }
    for (int64_t i = 0; i < spikes->count; i++) {
        const HebbFiring *firing = hebb_spikes_at(spikes, i);
        for (const HebbBlock *block = hebb_inbox_seek(inbox, hebb_block_key_of(firing->tile, 0));
             block < end && hebb_block_source(block) == firing->tile; block++)
            deliver_block(gathering, block, firing);
    }
}

static void remove_self_links(const Gathering *gathering, const HebbFiring *firing) {
    HebbTally *tally = &gathering->worker->tally;
    const int words = tally->words;
    const uint64_t *self_links = hebb_engine_traits(gathering->engine, gathering->tile) + words;
    uint64_t linked[2][HEBB_TILE_WORDS];
    for (int w = 0; w < words; w++) {
        linked[1][w] = firing->masks[words + w] & self_links[w];
        linked[0][w] = (firing->masks[w] & self_links[w]) ^ linked[1][w];
    }
    gathering->engine->kernel->take_back(tally, linked[0], linked[1]);
}

static bool gather_generated(void *context, const HebbFiring *firing) {
    const Gathering *gathering = context;
    const HebbEngine *engine = gathering->engine;
    HebbTally *tally = &gathering->worker->tally;
    const int64_t target = gathering->tile->id;
    if (gathering->inbox && hebb_inbox_has_wiring(gathering->inbox, firing->tile))
        return true;
    if (gathering->is_drawn) {
        HebbStage *stage = &gathering->worker->stage;
        hebb_stage_generated(engine, firing->tile, target, gathering->relation, firing->masks, stage);
        for (int64_t i = 0; i < stage->count; i++)
            tally->input[stage->synapses[i].key & 255] += stage->synapses[i].weight;
        stage->count = 0;
    } else {
        engine->kernel->count(tally, &engine->network->chances[gathering->relation],
                              hebb_block_key(engine->pairwise_key, firing->tile, target), firing);
        if (firing->tile == target)
            remove_self_links(gathering, firing);
    }
    /* Once every cell is pressed to the floor, the rest cannot matter. That keeps all-to-all inhibition
     * cheap. */
    if (!gathering->only_lowers || tally->counted[1] < 32)
        return true;
    engine->kernel->flush(tally);
    return !engine->kernel->is_floored(tally);
}

void hebb_gather(const HebbEngine *engine, HebbWorker *worker, const HebbTile *tile) {
    const HebbPlan *plan = engine->plan;
    HebbTally *tally = &worker->tally;
    Gathering gathering = {.engine = engine, .worker = worker, .tile = tile};
    tally->pass = engine->passes;
    tally->cells = tile->cells;
    tally->padded = tile->padded;
    tally->words = engine->network->words;
    memset(tally->input, 0, (size_t)tile->padded * sizeof *tally->input);
    if (engine->spikes.count == 0)
        return;

    if (engine->has_stored && engine->inboxes[tile->local].block_count > 0) {
        gathering.inbox = &engine->inboxes[tile->local];
        gather_stored(&gathering);
    }
    if (engine->pathway)
        plan->pathway->gather(engine, tile->local, tally->input);
    for (HebbClass c = HEBB_WITHIN; c < HEBB_PROJECTED; c++) {
        if (!plan->acts[c])
            continue;
        const HebbWeight *weights = engine->network->weights[c];
        gathering.relation = c;
        gathering.is_drawn = weights[0].low != weights[0].high || weights[1].low != weights[1].high;
        gathering.only_lowers =
            c == HEBB_UNRELATED && weights[0].high == 0 && plan->model->floored && !engine->never_skips;
        tally->weights[0] = weights[0].low;
        tally->weights[1] = weights[1].low;
        hebb_visit_firings(engine, worker, hebb_tile_primitive(engine->network, tile->id), c,
                           gather_generated, &gathering);
        engine->kernel->flush(tally);
    }
    memset(tally->input + tile->cells, 0, (size_t)(tile->padded - tile->cells) * sizeof *tally->input);
}
