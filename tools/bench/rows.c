/* The yardstick: the benchmark network, or a sparse one, through a plain compressed-row loop, as a careful
 * programmer would first write it. It draws its own wiring.
 *
 * Usage: rows PRIMITIVES STEPS [CONNECTIONS]
 * With CONNECTIONS it is the network of sparse.cfg. */
#include <stdint.h>
#include <stdlib.h>

#include "probe.h"

enum { CELLS = 150, CONNECTIONS = 24, SPARSE_CELLS = 200 };

typedef struct {
    float threshold, retention, fatigue, recovery;
    long stimulus_steps;
    double probability;
} Cells;

typedef struct {
    long cells, *starts;
    int32_t *targets;
    float *weights;
} Network;

static double uniform(void) {
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (double)(state >> 11) * 0x1p-53;
}

static void *allocate(long count, size_t size) {
    void *memory = calloc((size_t)count, size);
    if (!memory)
        abort();
    return memory;
}

static Network wire(long primitives) {
    const long cells = primitives * CELLS, room = cells * 5 * CONNECTIONS + 10000;
    Network network = {cells, allocate(cells + 1, sizeof(long)), allocate(room, sizeof(int32_t)),
                       allocate(room, sizeof(float))};
    long count = 0;
    for (long cell = 0; cell < cells; cell++) {
        const long p = cell / CELLS, reach = 2 - p % 2;
        const int excites = uniform() < 0.8;
        for (long target = (p < reach ? 0 : p - reach) * CELLS;
             target < cells && target < (p + reach + 1) * CELLS; target++) {
            const int within = target / CELLS == p;
            if (target == cell || uniform() * (CELLS - within) >= CONNECTIONS)
                continue;
            network.targets[count] = (int32_t)target;
            network.weights[count++] = !excites ? -0.001F : within ? 0.246F : 0.038F;
        }
        network.starts[cell + 1] = count;
    }
    return network;
}

static Network wire_sparsely(long primitives, long connections) {
    const long cells = primitives * SPARSE_CELLS;
    Network network = {cells, allocate(cells + 1, sizeof(long)),
                       allocate(cells * connections, sizeof(int32_t)),
                       allocate(cells * connections, sizeof(float))};
    for (long cell = 0; cell < cells; cell++) {
        const int excites = uniform() < 0.8;
        for (long i = 0, at = cell * connections; i < connections;
             i++, at++) { /* in rising order, as a sorted row has them */
            network.targets[at] = (int32_t)(((double)i + uniform()) * (double)cells / (double)connections);
            network.weights[at] = (float)(excites ? 0.005 + 0.005 * uniform() : -0.06 + 0.03 * uniform());
        }
        network.starts[cell + 1] = (cell + 1) * connections;
    }
    return network;
}

static float clamp(float value) {
    return value < 0 ? 0 : value > 1 ? 1 : value;
}

int main(int count, char **arguments) {
    if (count != 3 && count != 4)
        return EXIT_FAILURE;
    const long primitives = strtol(arguments[1], NULL, 10);
    const Network network =
        count == 3 ? wire(primitives) : wire_sparsely(primitives, strtol(arguments[3], NULL, 10));
    const Cells given = count == 3 ? (Cells){0.985F, 0.152F, 0.531F, 0.324F, 10, 0.4}
                                   : (Cells){0.95F, 0.8F, 0.19F, 0.09F, INT32_MAX, 0.005};
    const long steps = strtol(arguments[2], NULL, 10), cells = network.cells;
    float *activity = allocate(cells, sizeof(float)), *fatigue = allocate(cells, sizeof(float)),
          *input = allocate(cells, sizeof(float));
    long *fired = allocate(cells, sizeof(long)), spikes = 0;
    const double start = probe_seconds();
    for (long step = 0; step < steps; step++) {
        long firing = 0;
        for (long i = 0; i < cells; i++) {
            if (step < given.stimulus_steps && uniform() < given.probability)
                activity[i] = 1;
            const int fires = activity[i] - fatigue[i] > given.threshold;
            fired[firing] = i;
            firing += fires;
            activity[i] = fires ? 0 : activity[i];
            fatigue[i] = clamp(fatigue[i] + (fires ? given.fatigue : -given.recovery));
        }
        for (long i = 0; i < firing; i++) {
            const long first = network.starts[fired[i]], end = network.starts[fired[i] + 1];
            for (long s = first; s < end; s++)
                input[network.targets[s]] += network.weights[s];
        }
        for (long i = 0; i < cells; i++) {
            activity[i] = clamp(given.retention * activity[i] + input[i]);
            input[i] = 0;
        }
        spikes += firing;
    }
    probe_report(cells, network.starts[cells], spikes, start);
    void *const blocks[] = {activity,       fatigue,         input,          fired,
                            network.starts, network.targets, network.weights};
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++)
        free(blocks[i]);
    return EXIT_SUCCESS;
}
