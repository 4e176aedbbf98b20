/* A random regular graph: each cell is linked both ways with exactly `connections` others. */
#include <inttypes.h>

#include "network/wiring.h"

enum { MOST_REFUSALS = 2000 };

/* Pairing seldom ends in a dense graph, so for one of those the missing links are drawn instead. */
static int64_t drawn_degree(const HebbNetwork *network) {
    return hebb_min(network->connections, network->total_cells - 1 - network->connections);
}

static HebbStatus prepare(HebbNetwork *network, const HebbNode *wiring) {
    const HebbNode *given = hebb_get(wiring, "connections");
    const int64_t cells = network->total_cells, degree = given->number.whole;
    const HebbStatus status = hebb_wiring_check_room(wiring, "connections", (double)degree, cells - 1);
    if (status != HEBB_OK)
        return status;
    if (cells % 2 == 1 && degree % 2 == 1)
        return hebb_fail_at(given->place,
                            "no symmetric net of %" PRId64 " cells has %" PRId64
                            " connections at each, since a link has two ends; make one of the two even",
                            cells, degree);
    network->connections = degree;
    network->stored_synapses = (double)degree * (double)cells;
    if (network->stored_synapses > INT32_MAX || cells > INT32_MAX)
        return hebb_fail_at(given->place,
                            "every rank draws the whole of a symmetric net, so it is limited to "
                            "2^31 synapses; use fewer, or rule = \"proximity\"");
    return HEBB_OK;
}

static bool contains(const int32_t *values, int32_t count, int32_t value) {
    int found = 0;
    for (int32_t i = 0; i < count; i++)
        found |= values[i] == value;
    return found;
}

/* Joins random pairs of free stubs, but for loops and repeats. Fails if only such pairs seem to be left. */
static bool pair_stubs(HebbRandom *random, int64_t cells, int64_t degree, int32_t *neighbours) {
    int64_t left = cells * degree;
    int32_t *stubs = hebb_allocate(left, sizeof *stubs), *filled = hebb_allocate(cells, sizeof *filled);
    for (int64_t i = 0; i < left; i++)
        stubs[i] = (int32_t)(i / degree);
    for (int refusals = 0; left > 0 && refusals < MOST_REFUSALS;) {
        const int64_t i = hebb_random_below(random, left), j = hebb_random_below(random, left);
        const int32_t a = stubs[i], b = stubs[j];
        if (a == b || contains(neighbours + a * degree, filled[a], b)) {
            refusals++;
            continue;
        }
        neighbours[a * degree + filled[a]++] = b;
        neighbours[b * degree + filled[b]++] = a;
        stubs[hebb_max(i, j)] = stubs[--left];
        stubs[hebb_min(i, j)] = stubs[--left];
        refusals = 0;
    }
    free(stubs);
    free(filled);
    return left == 0;
}

static void *begin(const HebbNetwork *network, uint64_t seed) {
    const int64_t degree = drawn_degree(network);
    int32_t *neighbours = hebb_allocate(network->total_cells * degree, sizeof *neighbours);
    for (int64_t attempt = 0;; attempt++) {
        HebbRandom random = hebb_random(seed, HEBB_PURPOSE('s', 't', 'u', 'b'), attempt, 0);
        if (pair_stubs(&random, network->total_cells, degree, neighbours))
            return neighbours;
    }
}

static void draw_cell(HebbDraw *draw, int64_t cell) {
    const int64_t degree = drawn_degree(draw->network);
    const int32_t *neighbours = (const int32_t *)draw->shared + cell * degree;
    if (degree == draw->network->connections) {
        for (int64_t i = 0; i < degree; i++)
            draw->chosen[i] = neighbours[i];
        hebb_sort_unique(draw->chosen, degree); /* which spares the builder a far longer sort */
        for (int64_t i = 0; i < degree; i++)
            hebb_draw_connect(draw, cell, draw->chosen[i]);
        return;
    }
    for (int32_t other = 0; other < draw->network->total_cells; other++)
        if (other != cell && !contains(neighbours, (int32_t)degree, other))
            hebb_draw_connect(draw, cell, other);
}

const HebbWiringRule hebb_wiring_symmetric = {
    .name = "symmetric", .prepare = prepare, .draw = draw_cell, .begin = begin};
