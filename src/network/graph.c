/* The network as the partition sees it. */
#include <math.h>

#include "network/links.h"
#include "network/sets.h"

/* The share of the cells on a step, for want of knowing: so a hundred synapses cost a cell. */
#define FIRING_SHARE 0.01
#define LEARNING_COST 10      /* of a synapse that learns, over one that does not */
#define BLOCK_SYNAPSES 4096.0 /* stored ones that cost as much as a generated block */

static int64_t count_links(const HebbNetwork *network, int64_t primitive) {
    return network->links ? network->links->starts[primitive + 1] - network->links->starts[primitive] : 0;
}

static int64_t degree(const void *context, int64_t primitive) {
    const HebbNetwork *network = context;
    return network->layout.rule->degree(&network->layout, primitive) + count_links(network, primitive);
}

static int64_t neighbours(const void *context, int64_t primitive, int64_t *found, double *synapses) {
    const HebbNetwork *network = context;
    const int64_t related = network->layout.rule->related(&network->layout, primitive, found),
                  linked = count_links(network, primitive);
    for (int64_t i = 0; synapses && i < related; i++)
        synapses[i] = fmax(BLOCK_SYNAPSES,
                           2 * network->chances[HEBB_RELATED].probability * pow((double)network->cells, 2));
    for (int64_t i = 0; i < linked; i++) {
        const HebbPrimitiveLink *link = &network->links->links[network->links->starts[primitive] + i];
        found[related + i] = link->to;
        if (synapses)
            synapses[related + i] = link->synapses;
    }
    return related + linked;
}

/* In units of one generated block, which costs the same whatever its probability. */
static double work_in_blocks(const void *context, int64_t primitive, int64_t *end) {
    const HebbNetwork *network = context;
    const bool follows_degree =
        network->chances[HEBB_RELATED].probability > 0 && network->chances[HEBB_UNRELATED].probability == 0;
    *end = follows_degree || network->links ? primitive + 1 : network->primitives;
    return 1.5 + (follows_degree ? (double)network->layout.rule->degree(&network->layout, primitive) : 0) +
           (network->links ? network->links->received[primitive] / BLOCK_SYNAPSES : 0);
}

/* In units of one cell. */
static double work_in_cells(const void *context, int64_t primitive, int64_t *end) {
    const HebbNetwork *network = context;
    const HebbPopulation *population = hebb_primitive_population(network, primitive);
    *end = network->links ? primitive + 1 : population->first_primitive + population->primitives;
    double synapses = network->links ? network->links->received[primitive] : 0;
    for (int set = 0; !network->links && set < network->set_count; set++)
        if (network->sets[set].to == population)
            synapses += network->sets[set].synapses * (network->sets[set].rule ? LEARNING_COST : 1) /
                        (double)population->primitives;
    return (double)population->total_cells / (double)population->primitives + FIRING_SHARE * synapses;
}

HebbGraph hebb_network_graph(const HebbNetwork *network) {
    const HebbLayout *layout = &network->layout;
    return (HebbGraph){
        .primitives = network->primitives,
        .context = network,
        .work = network->job->has_populations ? work_in_cells : work_in_blocks,
        .is_even = (layout->is_computed || layout->compounds == 0) && network->population_count == 1 &&
                   !network->links,
        .has_strengths = network->links && network->links->count > 0,
        .max_degree = layout->max_degree + (network->links ? network->links->max_degree : 0),
        .degree = degree,
        .neighbours = neighbours,
    };
}
