#include "models/learned/links.h"

#include "parallel/sort.h"
#include "synapses/synapses.h"

/* The excitatory weight into one primitive, from each. */
typedef struct {
    const HebbNetwork *network;
    int64_t *weights;
    int64_t *sources, source_count; /* that have any */
} Inflow;

static void add_synapse(void *context, const HebbSynapse *synapse) {
    Inflow *inflow = context;
    if (synapse->weight <= 0)
        return;
    const int64_t source = hebb_cell_primitive(inflow->network, synapse->source);
    if (inflow->weights[source] == 0)
        inflow->sources[inflow->source_count++] = source;
    inflow->weights[source] += synapse->weight;
}

/* The strong projections into this rank's primitives, as receiver and sender. */
static HebbPrimitiveLinks find_own(const HebbEngine *engine, double share) {
    const HebbDomain *domain = hebb_engine_domain(engine);
    const HebbNetwork *network = domain->network;
    Inflow inflow = {network, hebb_allocate(network->primitives, sizeof(int64_t)),
                     hebb_allocate(network->primitives, sizeof(int64_t)), 0};
    HebbPrimitiveLinks own = {0};
    for (int64_t local = 0, tile = 0, capacity = 0; local < domain->primitives; local++) {
        const int64_t p = hebb_domain_primitive(domain, local);
        while (tile < domain->tiles && hebb_tile_primitive(network, hebb_domain_tile(domain, tile)) == p)
            hebb_synapses_list(hebb_engine_synapses(engine), 0, tile++, (HebbSink){add_synapse, &inflow});
        const double least = share * (double)inflow.weights[p];
        while (inflow.source_count > 0) {
            const int64_t q = inflow.sources[--inflow.source_count];
            if (q != p && (double)inflow.weights[q] >= least) {
                own.pairs = hebb_grow(own.pairs, &capacity, own.count + 1, sizeof *own.pairs);
                own.pairs[own.count][0] = p;
                own.pairs[own.count++][1] = q;
            }
            inflow.weights[q] = 0;
        }
    }
    free(inflow.weights);
    free(inflow.sources);
    return own;
}

static bool are_linked(const HebbPrimitiveLinks *links, int64_t p, int64_t q) {
    return bsearch((int64_t[]){p, q}, links->pairs, (size_t)links->count, sizeof *links->pairs,
                   hebb_compare_records);
}

HebbPrimitiveLinks hebb_links_find(const HebbEngine *engine, double share) {
    const HebbTeam *team = &hebb_engine_domain(engine)->team;
    const HebbPrimitiveLinks own = find_own(engine, share);
    const int64_t count = hebb_team_total(team, own.count), first = hebb_team_before(team, own.count);
    const HebbPrimitiveLinks all = {hebb_allocate(count, sizeof *all.pairs), count};
    for (int64_t i = 0; i < 2 * own.count; i++)
        all.pairs[first + i / 2][i % 2] = own.pairs[i / 2][i % 2];
    hebb_team_sum(team, (int64_t *)all.pairs, 2 * count);
    qsort(all.pairs, (size_t)count, sizeof *all.pairs, hebb_compare_records);
    HebbPrimitiveLinks mutual = {hebb_allocate(count, sizeof *mutual.pairs), 0};
    for (int64_t i = 0; i < count; i++) {
        mutual.pairs[mutual.count][0] = all.pairs[i][0];
        mutual.pairs[mutual.count][1] = all.pairs[i][1];
        mutual.count += are_linked(&all, all.pairs[i][1], all.pairs[i][0]);
    }
    free(own.pairs);
    free(all.pairs);
    return mutual;
}

int64_t hebb_links_grow(const HebbPrimitiveLinks *links, int64_t link, int64_t *members) {
    int64_t size = 2;
    members[0] = links->pairs[link][0];
    members[1] = links->pairs[link][1];
    for (int64_t i = hebb_lower_bound(links->pairs, links->count, sizeof *links->pairs, members[0]);
         i < links->count && links->pairs[i][0] == members[0]; i++) {
        int64_t linked = 1;
        while (linked < size && are_linked(links, members[linked], links->pairs[i][1]))
            linked++;
        if (linked == size)
            members[size++] = links->pairs[i][1];
    }
    return size;
}
