#include "engine/exchange.h"

#include <string.h>

#include "parallel/sort.h"

enum { REACH_UNKNOWN, REACH_LOCAL, REACH_REMOTE };

static void add_link(HebbLinks *links, int64_t from, int64_t to) {
    links->links = hebb_grow(links->links, &links->capacity, links->count + 1, sizeof(HebbLink));
    links->links[links->count++] = (HebbLink){from, to};
}

static void sort_links(HebbLinks *links) {
    if (links->count > 0)
        qsort(links->links, (size_t)links->count, sizeof(HebbLink), hebb_compare_records);
}

static int64_t first_link(const HebbLinks *links, int64_t from) {
    return hebb_lower_bound(links->links, links->count, sizeof(HebbLink), from);
}

/* Inhibition alone does nothing to a resting tile, unless activity can go below 0 or the weights learn from
 * it. */
static bool can_disturb_rest(const HebbEngine *engine, const HebbSynapseTable *table, const HebbBlock *block) {
    const HebbBlockView view = hebb_block_view(table, block);
    if (hebb_plan_learns(engine->plan) || !engine->plan->model->floored)
        return true;
    for (uint32_t i = 0; i < view.synapse_count; i++)
        if (hebb_block_weight(view, i) > 0)
            return true;
    return false;
}

static void index_routes(HebbEngine *engine, int64_t *sources, int64_t count) {
    HebbAlltoall alltoall = hebb_alltoall_open(&engine->team, sizeof(HebbLink));
    count = hebb_sort_unique(sources, count);
    for (int64_t i = 0, local; i < count; i++) {
        const int owner = hebb_engine_locate(engine, sources[i], &local);
        if (owner != engine->team.rank)
            *(HebbLink *)hebb_alltoall_add(&alltoall, owner, 1) = (HebbLink){sources[i], engine->team.rank};
    }
    hebb_alltoall_deliver(&alltoall);
    const HebbLink *received = alltoall.received;
    for (int64_t i = 0; i < alltoall.received_count; i++)
        add_link(&engine->stored_routes, received[i].from, received[i].to);
    sort_links(&engine->stored_routes);
    hebb_alltoall_close(&alltoall);
}

void hebb_exchange_index_stored(HebbEngine *engine) {
    int64_t *sources = hebb_allocate(0, sizeof *sources), count = 0, capacity = 0;
    engine->stored_wakes.count = engine->stored_routes.count = 0;
    engine->stored_bytes = 0;
    for (int64_t tile = 0; engine->has_stored && tile < engine->tiles; tile++) {
        const HebbSynapseTable *table = &engine->tables[tile];
        engine->stored_bytes += hebb_synapse_table_bytes(table);
        if (engine->team.ranks > 1)
            sources = hebb_grow(sources, &capacity, count + table->block_count, sizeof *sources);
        for (uint32_t b = 0; b < table->block_count; b++) {
            const int64_t source = hebb_block_source(&table->blocks[b]);
            if (can_disturb_rest(engine, table, &table->blocks[b]))
                add_link(&engine->stored_wakes, source, tile);
            if (engine->team.ranks > 1)
                sources[count++] = source;
        }
    }
    sort_links(&engine->stored_wakes);
    if (engine->team.ranks > 1)
        index_routes(engine, sources, count);
    free(sources);
}

/* Posts a record to a rank, once. */
static void send_to(HebbEngine *engine, const HebbFiring *firing, int rank) {
    if (rank == engine->team.rank || engine->sent_mark[rank] == engine->sent_count)
        return;
    engine->sent_mark[rank] = engine->sent_count;
    memcpy(hebb_neighbours_add(&engine->alltoall, rank), firing, engine->spikes.record_bytes);
}

static void send_to_relatives(HebbEngine *engine, const HebbFiring *firing) {
    const int64_t primitive = hebb_tile_primitive(engine->network, firing->tile);
    int64_t local;
    hebb_partition_locate(engine->partition, primitive, &local);
    if (engine->reach[local] == REACH_LOCAL)
        return;
    engine->reach[local] = REACH_LOCAL;
    const int64_t count = hebb_worker_relatives(engine->workers, &engine->network->layout, primitive);
    for (int64_t i = 0; i < count; i++) {
        const int owner = hebb_partition_owner(engine->partition, engine->workers->relatives[i]);
        if (owner != engine->team.rank)
            engine->reach[local] = REACH_REMOTE;
        send_to(engine, firing, owner);
    }
}

static void post_spikes(HebbEngine *engine) {
    const HebbPlan *plan = engine->plan;
    const HebbLinks *routes = &engine->stored_routes;
    const bool to_all = plan->acts[HEBB_UNRELATED] || plan->pathway || engine->never_skips;
    for (int64_t i = 0, route = 0; i < engine->spikes.own; i++) {
        const HebbFiring *firing = hebb_spikes_at(&engine->spikes, i);
        engine->sent_count++;
        for (int rank = 0; to_all && rank < engine->team.ranks; rank++)
            if (hebb_partition_count(engine->partition, rank) > 0)
                send_to(engine, firing, rank);
        if (to_all)
            continue;
        if (plan->acts[HEBB_RELATED])
            send_to_relatives(engine, firing);
        if (route < routes->count && routes->links[route].from < firing->tile)
            route = first_link(routes, firing->tile);
        for (; route < routes->count && routes->links[route].from == firing->tile; route++)
            send_to(engine, firing, (int)routes->links[route].to);
    }
}

bool hebb_exchange_begin(HebbEngine *engine) {
    if (engine->team.ranks > 1) {
        post_spikes(engine);
        hebb_neighbours_send(&engine->alltoall);
    }
    hebb_spikes_index(&engine->spikes, 0);
    return engine->alltoall.has_far_items;
}

static void *room_for_spikes(void *context, int64_t count) {
    HebbSpikes *spikes = context;
    spikes->count += count;
    hebb_spikes_reserve(spikes, spikes->count);
    return hebb_spikes_at(spikes, spikes->count - count);
}

void hebb_exchange_finish(HebbEngine *engine, bool any_far_spikes) {
    HebbSpikes *spikes = &engine->spikes;
    hebb_neighbours_receive(&engine->alltoall, any_far_spikes, room_for_spikes, spikes);
    if (spikes->count > spikes->own)
        hebb_spikes_index(spikes, spikes->own);
}

static void wake_primitive(HebbEngine *engine, int64_t primitive) {
    int64_t local;
    if (hebb_partition_locate(engine->partition, primitive, &local) != engine->team.rank)
        return;
    for (int64_t tile = local * engine->network->tiles; tile < (local + 1) * engine->network->tiles; tile++)
        hebb_awake_add(&engine->awake, tile);
}

static void wake_over_generated(HebbEngine *engine, const HebbFiring *firing,
                                int64_t woken_by[HEBB_RELATIONS]) {
    const int words = engine->network->words;
    const int64_t primitive = hebb_tile_primitive(engine->network, firing->tile);
    uint64_t fired[2] = {0};
    for (int w = 0; w < words; w++) {
        fired[0] |= firing->masks[w] & ~firing->masks[words + w];
        fired[1] |= firing->masks[words + w];
    }
    for (HebbClass c = HEBB_WITHIN; c < HEBB_PROJECTED; c++) {
        const bool *wakes = engine->plan->wakes[c];
        if (woken_by[c] == primitive || !((wakes[0] && fired[0]) || (wakes[1] && fired[1])))
            continue;
        woken_by[c] = primitive; /* its other tiles follow, and need not do this again */
        if (c == HEBB_WITHIN)
            wake_primitive(engine, primitive);
        if (c == HEBB_UNRELATED)
            hebb_awake_add_all(&engine->awake);
        const int64_t count =
            c == HEBB_RELATED ? hebb_worker_relatives(engine->workers, &engine->network->layout, primitive)
                              : 0;
        for (int64_t i = 0; i < count; i++)
            wake_primitive(engine, engine->workers->relatives[i]);
    }
}

void hebb_wake_targets(HebbEngine *engine) {
    const HebbLinks *wakes = &engine->stored_wakes;
    int64_t woken_by[HEBB_RELATIONS] = {-1, -1, -1};
    if (engine->pathway && engine->spikes.count > 0 && engine->plan->pathway->listen)
        engine->plan->pathway->listen(engine);
    if (engine->pathway && engine->spikes.count > 0)
        hebb_awake_add_all(&engine->awake);
    for (int64_t i = 0; i < engine->spikes.count && engine->awake.count < engine->tiles; i++) {
        const HebbFiring *firing = hebb_spikes_at(&engine->spikes, i);
        wake_over_generated(engine, firing, woken_by);
        for (int64_t link = first_link(wakes, firing->tile);
             link < wakes->count && wakes->links[link].from == firing->tile; link++)
            hebb_awake_add(&engine->awake, wakes->links[link].to);
    }
}
