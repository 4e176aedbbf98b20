/* Makes a seeded random sequence of calls of the public API, some with bad arguments:
 *     random_calls JOB.cfg FOLDER SEED CALLS
 * It prints how many were taken and refused, and the last digest. Under AddressSanitizer it then looks for
 * leaks. */
#include <inttypes.h>
#include <math.h>

#include "base/random.h"
#include "base/text.h"
#include "hebbsim/live.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

static HebbRandom draws;
static HebbSimulation *simulation;
static MPI_Comm world;
static const char *folders[2];

static int64_t below(int64_t bound) {
    return hebb_random_below(&draws, bound);
}

#define ANY(type, ...) ((type[]){__VA_ARGS__}[below(sizeof((type[]){__VA_ARGS__}) / sizeof(type))])
typedef const char *Text;

static Text any_field(void) {
    return ANY(Text, "activity", "fatigue", "v", "v", "tau_m", "", NULL);
}

static Text any_cells(void) {
    return ANY(Text, "primitives = 0;", "primitives = [1, 2]; cells = [0, 9];", "ids = [5, 3];", "ids = [];",
               "primitives = 99;", "ids = [-1];", "cells = 3;", "}", NULL);
}

static int64_t any_id(void) {
    return below(20) ? below(100) : ANY(int64_t, -1, INT64_MAX, INT64_MIN);
}

static double any_number(void) {
    return below(10) ? hebb_random_uniform(&draws) : ANY(double, NAN, INFINITY, -1, 0, 2000, 1e300);
}

static HebbStatus run(void) {
    const int64_t ids[] = {any_id(), any_id()};
    double values[2 * 8];
    const HebbProbe probe = {any_field(), ids, 2, below(4), values};
    return hebb_simulation_run(
        simulation, below(9) - 1,
        &(HebbRunOptions){.keeps_spikes = below(2), .probes = &probe, .probe_count = below(3) == 0});
}

static HebbStatus stimulate(void) {
    const Text cells = any_cells(),
               more = ANY(Text, "", "steps = 0;", "start = 40;", "rate_hz = 900; weight = 0.5; steps = 9;",
                          "current = 1;", "probability = 2;", "spikes = \"none.csv\";");
    char *keys = hebb_format("%s %s", cells ? cells : "", more);
    const HebbStatus status = hebb_simulation_stimulate(simulation, below(20) ? keys : NULL);
    free(keys);
    return status;
}

static HebbStatus set(void) {
    const Text setting =
        ANY(Text, "cell.threshold=0.5", "learning.rate=0.1", "learning.periods=()",
            "learning.rule=pre-not-post", "seed=9", "steps=3", "stimuli=()", "spontaneous.probability=0.01",
            "record.activity=false", "lesions={primitives=1; share=0.5;}",
            "lesions={projection=\"far\"; share=0.3;}", "lesions={projection=\"far\";}",
            "network.projections[0].periods=()", "network.populations[0].cell.tau_m=9",
            "network.populations[0].cell.per_cell=true", "network.seed=4", "cell=3", "=", "");
    return hebb_simulation_set(simulation, (Text[]){setting, NULL});
}

static HebbStatus state(void) {
    const int64_t ids[] = {any_id(), any_id()}, count = below(4) - 1;
    double values[] = {any_number(), any_number()};
    const Text field = any_field();
    return below(2) ? hebb_simulation_set_state(simulation, field, ids, count, values)
                    : hebb_simulation_get_state(simulation, field, ids, count, values);
}

static HebbStatus choose(void) {
    return hebb_simulation_choose(simulation, any_cells(), &(const int64_t *){NULL},
                                  below(9) ? &(int64_t){0} : NULL);
}

static HebbStatus weights(void) {
    const HebbConnection *rows;
    int64_t count;
    const Text cells = any_cells(), projection = ANY(Text, NULL, NULL, "far", "near");
    const HebbStatus status = hebb_simulation_weights(simulation, cells, projection, &rows, &count);
    if (status != HEBB_OK || count == 0)
        return status;
    HebbConnection row = rows[below(count)];
    row.weight = copysign(1, row.weight) * any_number();
    row.source = below(5) ? row.source : any_id();
    row.projection = below(2) ? row.projection : HEBB_ANY_PROJECTION;
    return hebb_simulation_set_weights(simulation, &row, 1);
}

static HebbStatus go_on_with(HebbStatus status, HebbSimulation *const *other) {
    if (status == HEBB_OK) {
        hebb_simulation_free(simulation);
        simulation = *other;
    }
    return status;
}

static HebbStatus replace(void) {
    HebbSimulation *other;
    switch (below(7)) {
    case 0:
        return go_on_with(hebb_simulation_copy(simulation, &other), &other);
    case 1:
        return go_on_with(hebb_simulation_load(world, folders[below(2)], NULL, &other), &other);
    case 2:
        return hebb_simulation_save(simulation, folders[0], below(4));
    case 3:
        return hebb_simulation_record(simulation, folders[1], below(4));
    case 4:
        return hebb_simulation_end_record(simulation);
    case 5:
        return hebb_simulation_reset(below(4) ? simulation : NULL);
    default:
        return hebb_simulation_step(simulation);
    }
}

int main(int count, char **arguments) {
    static HebbStatus (*const calls[])(void) = {run, run, stimulate, set, state, choose, weights, replace};
    if (count != 5 || hebb_mpi_start(&world) != HEBB_OK ||
        hebb_simulation_from_file(world, arguments[1], NULL, &simulation) != HEBB_OK)
        hebb_fatal("usage: random_calls JOB.cfg FOLDER SEED CALLS. %s", hebb_last_error());
    folders[0] = hebb_format("%s/saved", arguments[2]);
    folders[1] = hebb_format("%s/recorded", arguments[2]);
    draws.state = strtoull(arguments[3], NULL, 10);
    const int64_t total = strtoll(arguments[4], NULL, 10);
    int64_t refused = 0;
    for (int64_t i = 0; i < total; i++) {
        const uint64_t digest = hebb_simulation_digest(simulation);
        const HebbStatus status = calls[below(HEBB_COUNT(calls))]();
        if (status != HEBB_OK && (status != HEBB_BAD_INPUT || hebb_simulation_digest(simulation) != digest))
            hebb_fatal("call %" PRId64 ": %s", i, hebb_last_error());
        refused += status != HEBB_OK;
    }
    if (hebb_simulation_rank(simulation) == 0)
        printf("%" PRId64 " %" PRId64 " %s\n", total - refused, refused,
               hebb_show_digest(hebb_simulation_digest(simulation)).text);
    hebb_simulation_free(simulation);
    simulation = NULL;
    fflush(stdout);
#ifdef __SANITIZE_ADDRESS__
    __lsan_do_recoverable_leak_check(); /* now, while MPI's plug-ins are loaded and can be named */
#endif
    hebb_mpi_end();
}
