/* Links whose chance falls with their length, on a torus or a ring. Each ordered pair has a draw of its own,
 * which both of its cells can make, so even a symmetric net is drawn one cell at a time. */
#include <math.h>

#include "network/wiring.h"

typedef enum { DELETION, ADDITION, NEITHER } Symmetry;

typedef struct {
    int64_t right, down; /* both at least 0: they wrap around */
    double chance;
} Offset;

typedef struct {
    Symmetry symmetry;
    int64_t columns, rows, count;
    Offset offsets[];
} Neighbourhood;

static Neighbourhood *read_neighbourhood(const HebbNetwork *network, const HebbNode *wiring) {
    const double radius = hebb_get_real(wiring, "radius"), peak = hebb_get_real(wiring, "peak"),
                 slope = hebb_get_real(wiring, "slope");
    const int64_t rows = hebb_max(network->rows, 1), columns = network->total_cells / rows;
    const int64_t side = 2 * (int64_t)radius + 1, width = hebb_min(side, columns),
                  height = hebb_min(side, rows);
    Neighbourhood *near = hebb_allocate(1, sizeof *near + (size_t)(width * height) * sizeof(Offset));

    near->symmetry = hebb_choice(wiring, "symmetry", "deletion addition none");
    near->columns = columns;
    near->rows = rows;
    for (int64_t i = 0; i < width * height; i++) {
        const int64_t x = i % width - width / 2, y = i / width - height / 2;
        const double length = sqrt((double)(x * x + y * y)), chance = fmin(peak - slope * length, 1);
        if (length > 0 && length <= radius && chance > 0)
            near->offsets[near->count++] = (Offset){(x + columns) % columns, (y + rows) % rows, chance};
    }
    return near;
}

static HebbStatus prepare(HebbNetwork *network, const HebbNode *wiring) {
    Neighbourhood *near = network->parameters = read_neighbourhood(network, wiring);
    double degree = 0;
    for (int64_t i = 0; i < near->count; i++) {
        const double p = near->offsets[i].chance;
        degree += near->symmetry == DELETION ? p * p : near->symmetry == ADDITION ? p * (2 - p) : p;
    }
    network->stored_synapses = degree * (double)network->total_cells;

    return HEBB_OK;
}

static void *begin(const HebbNetwork *network, uint64_t seed) {
    (void)network;
    const HebbRandom key = hebb_random(seed, HEBB_PURPOSE('p', 'r', 'o', 'x'), 0, 0);
    return hebb_duplicate(&key, 1, sizeof key);
}

static bool is_drawn(const HebbRandom *key, int64_t source, int64_t target, double chance) {
    HebbRandom random = {hebb_mix(key->state + (uint64_t)source * HEBB_GOLDEN) +
                         (uint64_t)target * HEBB_GOLDEN};
    return hebb_random_uniform(&random) < chance;
}

static void draw_cell(HebbDraw *draw, int64_t cell) {
    const Neighbourhood *near = draw->network->parameters;
    const int64_t column = cell % near->columns, row = cell / near->columns;
    for (const Offset *offset = near->offsets; offset < near->offsets + near->count; offset++) {
        const int64_t target =
            (row + offset->down) % near->rows * near->columns + (column + offset->right) % near->columns;
        const bool there = is_drawn(draw->shared, cell, target, offset->chance),
                   back = is_drawn(draw->shared, target, cell, offset->chance);
        if (near->symmetry == DELETION ? there && back : near->symmetry == ADDITION ? there || back : there)
            hebb_draw_connect(draw, cell, target);
    }
}

const HebbWiringRule hebb_wiring_proximity = {
    .name = "proximity", .prepare = prepare, .draw = draw_cell, .begin = begin};
