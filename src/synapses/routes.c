#include "synapses/routes.h"

#include "parallel/sort.h"
#include "synapses/state.h"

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
static bool can_disturb_rest(const HebbSynapses *synapses, const HebbSynapseTable *table,
                             const HebbBlock *block) {
    const HebbBlockView view = hebb_block_view(table, block);
    if (hebb_learns(synapses->plan) || !synapses->plan->floored)
        return true;
    for (uint32_t i = 0; i < view.synapse_count; i++)
        if (hebb_block_weight(view, i) > 0)
            return true;
    return false;
}

static void index_routes(HebbSynapses *synapses, const int64_t *sources, int64_t count) {
    HebbAlltoall alltoall = hebb_alltoall_open(&synapses->domain->team, sizeof(HebbLink));

    for (int64_t i = 0, local; i < count; i++) {
        const int owner = hebb_domain_locate(synapses->domain, sources[i], &local);
        if (owner != synapses->domain->team.rank)
            *(HebbLink *)hebb_alltoall_add(&alltoall, owner, 1) =
                (HebbLink){sources[i], synapses->domain->team.rank};
    }
    hebb_alltoall_deliver(&alltoall);
    const HebbLink *received = alltoall.received;
    for (int64_t i = 0; i < alltoall.received_count; i++)
        add_link(&synapses->routes, received[i].from, received[i].to);
    sort_links(&synapses->routes);
    hebb_alltoall_close(&alltoall);
}

typedef struct {
    int64_t *tiles, count, capacity;
} Sources;

static void add_source(const HebbSynapses *synapses, Sources *sources, int64_t tile) {
    if (synapses->domain->team.ranks == 1 ||
        (sources->count > 0 && sources->tiles[sources->count - 1] == tile))
        return;
    sources->tiles = hebb_grow(sources->tiles, &sources->capacity, sources->count + 1, sizeof tile);
    sources->tiles[sources->count++] = tile;
}

/* Where nearly all spikes go to all ranks, they are gathered, and need no routes. */
static bool do_all_listen(const HebbSynapses *synapses, int64_t sources) {
    const HebbSynapsePlan *plan = synapses->plan;
    const HebbNetwork *network = synapses->network;
    const HebbTeam *team = &synapses->domain->team;
    double heard = (double)hebb_team_total(team, sources) / team->ranks;
    for (int p = 0; p < network->population_count; p++)
        heard += synapses->is_broadcast[p] *
                 (double)(network->populations[p].primitives * network->populations[p].tiles);
    return (plan->acts[HEBB_UNRELATED] && network->layout.reach == 0) || hebb_pathway_hears_all(plan) ||
           plan->never_skips || heard >= 0.8 * (double)network->total_tiles;
}

void hebb_routes_index(HebbSynapses *synapses) {
    Sources sources = {.tiles = hebb_allocate(0, sizeof(int64_t))};
    synapses->wakes.count = synapses->routes.count = 0;
    for (int64_t tile = 0; synapses->has_stored && tile < synapses->domain->tiles; tile++) {
        const HebbSynapseTable *table = &synapses->tables[tile];
        for (uint32_t b = 0; b < table->block_count; b++) {
            if (can_disturb_rest(synapses, table, &table->blocks[b]))
                add_link(&synapses->wakes, hebb_block_source(&table->blocks[b]), tile);
            add_source(synapses, &sources, hebb_block_source(&table->blocks[b]));
        }
    }
    for (HebbBundle *const *each = synapses->open; each < synapses->open + synapses->open_count; each++) {
        synapses->is_broadcast[(*each)->set->from - synapses->network->populations] |=
            (*each)->form == HEBB_IN_WINDOWS;
        for (const HebbRowTable *table = (*each)->tables;
             table < HEBB_END((*each)->tables, (*each)->table_count); table++)
            for (int64_t g = 0; g < table->group_count; g++)
                add_source(synapses, &sources, table->groups[g].key >> HEBB_DELAY_BITS);
    }
    sort_links(&synapses->wakes);
    sources.count = hebb_sort_unique(sources.tiles, sources.count);
    synapses->all_listen = do_all_listen(synapses, sources.count);
    if (synapses->domain->team.ranks > 1 && !synapses->all_listen)
        index_routes(synapses, sources.tiles, sources.count);
    free(sources.tiles);
}

bool hebb_synapses_all_listen(const HebbSynapses *synapses) {
    return synapses->all_listen;
}

static void add_listener(HebbSynapses *synapses, int rank, int *count) {
    if (rank == synapses->domain->team.rank || synapses->is_listener[rank])
        return;
    synapses->is_listener[rank] = true;
    synapses->listeners[(*count)++] = rank;
}

static void add_relatives(HebbSynapses *synapses, int64_t primitive, int *count) {
    const HebbPartition *partition = &synapses->domain->partition;
    int64_t local;
    hebb_partition_locate(partition, primitive, &local);
    if (synapses->reach[local] == REACH_LOCAL)
        return;
    const HebbRuns ranks = hebb_relatives_ranks(&synapses->relatives, primitive);
    for (const HebbRange *run = ranks.first; run != ranks.end; run++)
        for (int64_t rank = run->first; rank < run->end; rank++)
            add_listener(synapses, (int)rank, count);
    synapses->reach[local] = *count > 0 ? REACH_REMOTE : REACH_LOCAL;
}

static void add_within_reach(HebbSynapses *synapses, int64_t primitive, int *count) {
    const HebbLayout *layout = &synapses->network->layout;
    for (int64_t next = primitive - layout->reach; next <= primitive + layout->reach; next++)
        add_listener(synapses,
                     hebb_partition_owner(&synapses->domain->partition,
                                          (next + layout->primitives) % layout->primitives),
                     count);
}

const int *hebb_synapses_listeners(HebbSynapses *synapses, int64_t tile, int *count) {
    const HebbSynapsePlan *plan = synapses->plan;
    const HebbLinks *routes = &synapses->routes;
    const bool to_all =
        synapses
            ->is_broadcast[hebb_tile_population(synapses->network, tile) - synapses->network->populations];
    *count = 0;
    for (int rank = 0; to_all && rank < synapses->domain->team.ranks; rank++)
        if (hebb_partition_count(&synapses->domain->partition, rank) > 0)
            add_listener(synapses, rank, count);
    if (plan->network->layout.reach > 0)
        add_within_reach(synapses, hebb_tile_primitive(synapses->network, tile), count);
    else if (!to_all && plan->acts[HEBB_RELATED])
        add_relatives(synapses, hebb_tile_primitive(synapses->network, tile), count);
    for (int64_t i = first_link(routes, tile); i < routes->count && routes->links[i].from == tile; i++)
        add_listener(synapses, (int)routes->links[i].to, count);
    for (int i = 0; i < *count; i++)
        synapses->is_listener[synapses->listeners[i]] = false;
    return synapses->listeners;
}

static void wake_primitive(HebbSynapses *synapses, HebbAwake *awake, int64_t primitive) {
    int64_t local;
    if (hebb_partition_locate(&synapses->domain->partition, primitive, &local) != synapses->domain->team.rank)
        return;
    for (int64_t tile = local * synapses->network->tiles; tile < (local + 1) * synapses->network->tiles;
         tile++)
        hebb_awake_add(awake, tile);
}

static void wake_relatives(HebbSynapses *synapses, HebbAwake *awake, int64_t primitive) {
    const int64_t tiles = synapses->network->tiles;
    const HebbRuns own = hebb_relatives_own(&synapses->relatives, primitive);
    for (const HebbRange *run = own.first; run != own.end; run++)
        hebb_awake_add_run(awake, run->first * tiles, run->end * tiles);
}

static void wake_within_reach(HebbSynapses *synapses, HebbAwake *awake, int64_t primitive, HebbClass c) {
    const int64_t count = hebb_scratch_partners(synapses->scratch, &synapses->network->layout, primitive, c);
    for (int64_t i = 0; i < count; i++)
        wake_primitive(synapses, awake, synapses->scratch->relatives[i]);
}

static void wake_over_generated(HebbSynapses *synapses, HebbAwake *awake, const HebbFiring *firing,
                                int64_t woken_by[HEBB_RELATIONS]) {
    const int words = synapses->network->words;
    const int64_t primitive = hebb_tile_primitive(synapses->network, firing->tile);
    uint64_t fired[2] = {0};
    for (int w = 0; w < words; w++) {
        fired[0] |= firing->masks[w] & ~firing->masks[words + w];
        fired[1] |= firing->masks[words + w];
    }
    for (HebbClass c = HEBB_WITHIN; c < HEBB_PROJECTED; c++) {
        const bool *wakes = synapses->plan->wakes[c];
        if (woken_by[c] == primitive || !((wakes[0] && fired[0]) || (wakes[1] && fired[1])))
            continue;
        woken_by[c] = primitive; /* its other tiles follow, and need not do this again */
        if (c == HEBB_WITHIN)
            wake_primitive(synapses, awake, primitive);
        else if (synapses->network->layout.reach > 0)
            wake_within_reach(synapses, awake, primitive, c);
        else if (c == HEBB_UNRELATED)
            hebb_awake_add_all(awake);
        else
            wake_relatives(synapses, awake, primitive);
    }
}

int64_t hebb_synapses_lookups(const HebbSynapses *synapses) {
    return synapses->relatives.lookups;
}

void hebb_synapses_receive(HebbSynapses *synapses, const HebbSpikes *spikes, HebbAwake *awake) {
    const HebbLinks *wakes = &synapses->wakes;
    int64_t woken_by[HEBB_RELATIONS] = {-1, -1, -1};
    synapses->spikes = spikes;
    synapses->passes++;
    if (hebb_pathway_is_due(synapses)) {
        if (synapses->plan->pathway->listen)
            synapses->plan->pathway->listen(synapses->pathway, spikes);
        hebb_awake_add_all(awake);
    }
    const bool may_wake = wakes->count > 0 || hebb_network_is_generated(synapses->network);
    for (int64_t i = 0; may_wake && i < spikes->count && awake->count < awake->tiles; i++) {
        const HebbFiring *firing = hebb_spikes_at(spikes, i);
        wake_over_generated(synapses, awake, firing, woken_by);
        for (int64_t link = first_link(wakes, firing->tile);
             link < wakes->count && wakes->links[link].from == firing->tile; link++)
            hebb_awake_add(awake, wakes->links[link].to);
    }
}
