#include "synapses/inland.h"

#include "synapses/state.h"

/* A search backwards, from the tiles that send to other ranks. */
typedef struct {
    const HebbDomain *domain;
    uint64_t *is_near;
    int64_t *queue, count, capacity; /* local tiles */
} Search;

/* A primitive's tiles go together, since generated wiring may join them. */
static void reach(Search *search, int64_t tile) {
    const HebbNetwork *network = search->domain->network;
    int64_t first;
    if (hebb_domain_locate(search->domain, tile - tile % network->tiles, &first) !=
            search->domain->team.rank ||
        hebb_bit(search->is_near, first))
        return;
    search->queue = hebb_grow(search->queue, &search->capacity, search->count + network->tiles, sizeof first);
    for (int64_t local = first; local < first + network->tiles; local++)
        hebb_set_bit(search->is_near, search->queue[search->count++] = local);
}

void hebb_inland_find(HebbSynapses *synapses) {
    const HebbSynapsePlan *plan = synapses->plan;
    const HebbDomain *domain = synapses->domain;
    free(synapses->is_near_border);
    synapses->is_near_border = NULL;
    if (domain->team.ranks == 1 || synapses->all_listen || synapses->open_count > 0 || plan->pathway ||
        plan->acts[HEBB_RELATED] || hebb_learns(plan) || synapses->network->job->has_populations)
        return;
    Search search = {domain, .is_near = hebb_allocate(hebb_divide_up(domain->tiles, 64), sizeof(uint64_t))};
    for (int64_t i = 0; i < synapses->routes.count; i++)
        reach(&search, synapses->routes.links[i].from);
    for (int64_t steps = 0, next = 0; steps < HEBB_INLAND_STEPS; steps++) {
        for (const int64_t end = search.count; next < end; next++) {
            const HebbSynapseTable *table = &synapses->tables[search.queue[next]];
            for (uint32_t b = 0; b < table->block_count; b++)
                reach(&search, hebb_block_source(&table->blocks[b]));
        }
    }
    free(search.queue);
    synapses->is_near_border = search.is_near;
}

bool hebb_are_inland(const HebbSynapses *synapses, const int32_t *local_tiles, int64_t count) {
    if (!synapses->is_near_border)
        return false;
    for (int64_t i = 0; i < count; i++)
        if (hebb_bit(synapses->is_near_border, local_tiles[i]))
            return false;
    return true;
}
