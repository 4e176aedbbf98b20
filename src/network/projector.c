#include "network/projector.h"

HebbProjector hebb_projector_open(const HebbNetwork *network, const HebbProjection *projection,
                                  uint64_t seed) {
    const bool by_receiver = projection->rule == HEBB_PROJECT_EQUAL_IN_DEGREE;
    const HebbRanges *own = by_receiver ? &projection->to : &projection->from,
                     *others = by_receiver ? &projection->from : &projection->to;
    return (HebbProjector){network,
                           projection,
                           own,
                           others,
                           hebb_ranges_number(own),
                           hebb_ranges_number(others),
                           seed,
                           hebb_projection_key(projection, hebb_weight_key(seed))};
}

void hebb_projector_close(HebbProjector *projector) {
    free(projector->own_ends);
    free(projector->other_ends);
}

static void join(const HebbProjector *projector, int64_t cell, int64_t number, HebbSink sink) {
    const int64_t other = hebb_ranges_member(projector->others, projector->other_ends, number);
    const bool sends = projector->own == &projector->projection->from;
    const HebbSynapse synapse =
        hebb_projection_synapse(projector->network, projector->projection, projector->key,
                                sends ? cell : other, sends ? other : cell);
    sink.add(sink.context, &synapse);
}

static HebbRange number(const HebbProjector *projector, HebbRange cells) {
    return (HebbRange){.first = hebb_ranges_below(projector->others, projector->other_ends, cells.first),
                       .end = hebb_ranges_below(projector->others, projector->other_ends, cells.end)};
}

static void draw_cell(const HebbProjector *projector, int64_t cell, int64_t *chosen, HebbSink sink) {
    const HebbNetwork *network = projector->network;
    const HebbProjection *projection = projector->projection;
    const HebbPartners partners =
        hebb_projection_partners(projection, hebb_cell_population(network, cell), cell,
                                 hebb_projection_population(network, projector->others));
    const HebbRange within = number(projector, partners.within), hole = number(projector, partners.hole);
    HebbRandom random =
        hebb_random(projector->seed, HEBB_PURPOSE('p', 'r', 'o', 'j'), projection->number, cell);
    if (projection->rule == HEBB_PROJECT_ONE_TO_ONE) {
        const int64_t i = hebb_ranges_below(projector->own, projector->own_ends, cell);
        if (i < hole.first || i >= hole.end)
            join(projector, cell, i, sink);
    } else if (projection->rule > HEBB_PROJECT_PAIRWISE) {
        const int64_t gap = hole.end - hole.first;
        hebb_random_subset(&random, within.end - within.first - gap, projection->connections, chosen);
        for (int64_t i = 0; i < projection->connections; i++)
            join(projector, cell,
                 within.first + chosen[i] + (within.first + chosen[i] >= hole.first ? gap : 0), sink);
    } else if (projection->probability > 0) {
        const double log_failure = hebb_log_failure(projection->probability);
        for (int64_t i = within.first; (i += hebb_random_skip(&random, log_failure)) < within.end; i++)
            if (i < hole.first || i >= hole.end)
                join(projector, cell, i, sink);
    }
}

void hebb_projector_draw(const HebbProjector *projector, HebbRange cells, HebbSink sink) {
    const HebbRanges *own = projector->own;
    int64_t *chosen = hebb_reallocate(NULL, projector->projection->connections, sizeof *chosen);
    for (int64_t i = hebb_ranges_find(own, cells.first); i < own->count && own->ranges[i].first < cells.end;
         i++)
        for (int64_t cell = hebb_max(cells.first, own->ranges[i].first);
             cell < hebb_min(cells.end, own->ranges[i].end); cell++)
            draw_cell(projector, cell, chosen, sink);
    free(chosen);
}
