#include "network/links.h"

#include <math.h>

#include "network/projector.h"
#include "network/wiring.h"

enum {
    LINKS_FOR_A_PRIMITIVE = 32,
    LINKS_AT_LEAST = 1 << 20,
    DRAWS_FOR_A_PRIMITIVE = 512,
    DRAWS_AT_LEAST = 1 << 14
};

static int compare_links(const void *a, const void *b) {
    const HebbPrimitiveLink *x = a, *y = b;
    return x->from != y->from ? hebb_compare_int64(&x->from, &y->from) : hebb_compare_int64(&x->to, &y->to);
}

static void append(HebbPrimitiveLinks *links, HebbPrimitiveLink link) {
    if (links->count > 0 && compare_links(&links->links[links->count - 1], &link) == 0) {
        links->links[links->count - 1].synapses += link.synapses;
        return;
    }
    links->links = hebb_grow(links->links, &links->capacity, links->count + 1, sizeof link);
    links->links[links->count++] = link;
}

static void append_by_chance(HebbPrimitiveLinks *links, HebbPrimitiveLink link) {
    if (link.synapses >= links->least * hebb_random_uniform(&links->random))
        append(links, (HebbPrimitiveLink){link.from, link.to, fmax(link.synapses, links->least)});
}

static void merge(HebbPrimitiveLinks *links) {
    const int64_t count = links->count;
    if (count > 0)
        qsort(links->links, (size_t)count, sizeof *links->links, compare_links);
    links->count = 0;
    for (int64_t i = 0; i < count; i++)
        append(links, links->links[i]);
}

static void thin_out(HebbPrimitiveLinks *links) {
    const int64_t count = links->count;
    links->least *= 2;
    links->count = 0;
    for (int64_t i = 0; i < count; i++)
        append_by_chance(links, links->links[i]);
}

static void add_synapse(void *context, const HebbSynapse *synapse) {
    HebbPrimitiveLinks *links = context;
    const int64_t p = hebb_cell_primitive(links->network, synapse->source),
                  q = hebb_cell_primitive(links->network, synapse->target),
                  most = LINKS_AT_LEAST + LINKS_FOR_A_PRIMITIVE * links->network->primitives;
    links->received[q] += links->worth;
    if (p != q)
        append_by_chance(links, (HebbPrimitiveLink){hebb_min(p, q), hebb_max(p, q), links->worth});
    if (links->count < most)
        return;
    merge(links);
    while (2 * links->count > most)
        thin_out(links);
}

HebbSink hebb_links_sink(HebbPrimitiveLinks *links) {
    return (HebbSink){add_synapse, links};
}

/* Has one cell in every so many draw its synapses: by the projector, or else by the wiring rule. */
static void sample(HebbPrimitiveLinks *links, const HebbProjector *projector, HebbDraw *draw,
                   double synapses) {
    const HebbNetwork *network = links->network;
    const int64_t cells = projector ? hebb_ranges_size(projector->own) : network->total_cells;
    const HebbPopulation *population =
        projector ? hebb_projection_population(network, projector->own) : network->populations;
    const double draws = DRAWS_AT_LEAST + DRAWS_FOR_A_PRIMITIVE * (double)cells / (double)population->cells;
    const int64_t stride = 1 + (int64_t)fmin(synapses / draws, (double)cells);
    for (int64_t first = 0; first < cells; first += stride) {
        const int64_t among = hebb_min(stride, cells - first),
                      number = first + hebb_random_below(&links->random, among),
                      cell = projector ? hebb_ranges_member(projector->own, projector->own_ends, number)
                                       : number;
        links->worth = (double)among;
        if (projector)
            hebb_projector_draw(projector, (HebbRange){.first = cell, .end = cell + 1},
                                hebb_links_sink(links));
        else
            network->rule->draw(draw, cell);
    }
    links->worth = 1;
}

HebbPrimitiveLinks *hebb_links_begin(const HebbNetwork *network, uint64_t wiring_seed) {
    HebbPrimitiveLinks *links = hebb_allocate(1, sizeof *links);
    *links = (HebbPrimitiveLinks){network, .received = hebb_allocate(network->primitives, sizeof(double)),
                                  .least = 1, .worth = 1,
                                  .random = hebb_random(0, HEBB_PURPOSE('l', 'i', 'n', 'k'), 0, 0)};
    /* Scattered wiring has nothing to cut along, and a rule that begins with the whole network takes too
     * long. */
    if (network->rule->draw && !network->is_scattered && !network->rule->begin) {
        HebbDraw draw = hebb_draw_begin(network, wiring_seed, hebb_links_sink(links), NULL);
        sample(links, NULL, &draw, network->stored_synapses);
        hebb_draw_end(&draw);
    }
    for (const HebbProjection *projection = network->projections;
         projection < HEBB_END(network->projections, network->projection_count); projection++) {
        if (projection->rule == HEBB_PROJECT_FILE)
            continue;
        HebbProjector projector = hebb_projector_open(network, projection, wiring_seed);
        sample(links, &projector, NULL, projection->synapses);
        hebb_projector_close(&projector);
    }
    return links;
}

/* The layout's own pairs are left to it. */
void hebb_links_finish(HebbPrimitiveLinks *links) {
    const HebbNetwork *network = links->network;
    merge(links);
    const int64_t count = links->count;
    links->count = 0;
    for (int64_t i = 0; i < count; i++)
        if (hebb_layout_relation(&network->layout, links->links[i].from, links->links[i].to) != HEBB_RELATED)
            append(links, links->links[i]);
    for (int64_t i = 0, kept = links->count; i < kept; i++)
        append(links,
               (HebbPrimitiveLink){links->links[i].to, links->links[i].from, links->links[i].synapses});
    merge(links);
    links->starts = hebb_allocate(network->primitives + 1, sizeof *links->starts);
    for (int64_t i = 0; i < links->count; i++)
        links->starts[links->links[i].from + 1]++;
    for (int64_t p = 0; p < network->primitives; p++) {
        links->max_degree = hebb_max(links->max_degree, links->starts[p + 1]);
        links->starts[p + 1] += links->starts[p];
    }
}

void hebb_links_free(HebbPrimitiveLinks *links) {
    if (!links)
        return;
    free(links->links);
    free(links->starts);
    free(links->received);
    free(links);
}
