/* The loop of de Vries and van Slochteren (2008): each assembly excites the next and inhibits the one before.
 * A cell has links of both signs. Their numbers and strengths are normal draws. */
#include <inttypes.h>

#include "base/noise.h"
#include "config/keys.h"
#include "network/wiring.h"

enum { LINK_CLASSES = 4 };

/* hebb_noise never strays further from 0. */
#define MOST_DEVIATIONS 6

static const struct {
    const char *name;
    int ahead; /* the target assembly, counted from the sender's */
    bool inhibits;
} classes[LINK_CLASSES] = {
    {"excitatory", 0, false}, {"inhibitory", 0, true}, {"forward", 1, false}, {"backward", -1, true}};

typedef struct {
    double mean, sd;
} Normal;

typedef struct {
    int64_t assemblies, cells; /* in each assembly */
    struct {
        Normal links, strength;
        int64_t room; /* the cells that a sender can choose from */
    } of[LINK_CLASSES];
} Loop;

static Loop read_loop(const HebbNetwork *network, const HebbNode *wiring) {
    Loop loop = {.assemblies = hebb_get_int(wiring, "assemblies")};
    loop.cells = network->total_cells / loop.assemblies;
    for (int c = 0; c < LINK_CLASSES; c++) {
        const HebbNode *given = hebb_get(wiring, classes[c].name);
        loop.of[c].links = (Normal){hebb_get_real(given, "links"), hebb_get_real(given, "links_sd")};
        loop.of[c].strength = (Normal){hebb_get_real(given, "strength"), hebb_get_real(given, "strength_sd")};
        loop.of[c].room = loop.cells - (classes[c].ahead == 0);
    }
    return loop;
}

static int64_t link_count(double drawn, int64_t room) {
    return hebb_min(llround(fmax(drawn, 0)), room);
}

/* The sum over k of the chance of at least k links. */
static double expected_links(Normal links, int64_t most) {
    double sum = 0;
    for (int64_t k = 1; k <= most; k++)
        sum += links.sd > 0 ? erfc(((double)k - 0.5 - links.mean) / (links.sd * M_SQRT2)) / 2 : 1;
    return sum;
}

/* These keys are common to the other rules, so the resolver lets them through. */
static HebbStatus refuse_unused_keys(const HebbNetwork *network) {
    static const char *const paths[] = {"network.excitatory_share",
                                        "network.weights.within.excitatory",
                                        "network.weights.within.inhibitory",
                                        "network.weights.related.excitatory",
                                        "network.weights.related.inhibitory",
                                        "network.weights.unrelated.excitatory",
                                        "network.weights.unrelated.inhibitory"};
    for (size_t i = 0; i < HEBB_COUNT(paths); i++) {
        const HebbNode *given = hebb_get(network->job->root, paths[i]);
        if (given->kind != HEBB_NODE_NUMBER ||
            given->number.real != strtod(hebb_key_find(paths[i])->fallback, NULL))
            return hebb_fail_at(given->place,
                                "%s has no effect on the rule \"loop\", which draws its own signs and "
                                "weights; remove it, and see network.wiring.excitatory",
                                paths[i]);
    }
    return HEBB_OK;
}

static HebbStatus prepare(HebbNetwork *network, const HebbNode *wiring) {
    const Loop loop = read_loop(network, wiring);
    network->parameters = hebb_duplicate(&loop, 1, sizeof loop);
    if (network->primitives % loop.assemblies != 0)
        return hebb_fail_at(hebb_get(wiring, "assemblies")->place,
                            "%" PRId64 " primitives cannot make a loop of %" PRId64
                            " equal assemblies; make network.primitives a multiple of "
                            "network.wiring.assemblies",
                            network->primitives, loop.assemblies);
    HebbFaults faults = {0};
    hebb_faults_add(&faults, refuse_unused_keys(network));
    for (int c = 0; c < LINK_CLASSES; c++) {
        const Normal links = loop.of[c].links;
        const int64_t most = link_count(links.mean + MOST_DEVIATIONS * links.sd, loop.of[c].room);
        char *key = hebb_format("%s.links", classes[c].name);
        hebb_faults_add(&faults, hebb_wiring_check_room(wiring, key, links.mean, loop.of[c].room));
        free(key);
        network->connections = hebb_max(network->connections, most);
        network->stored_synapses += expected_links(links, most) * (double)network->total_cells;
    }
    return hebb_faults_finish(&faults);
}

static double scale(Normal normal, float standard) {
    return normal.mean + normal.sd * standard;
}

/* Each distribution has its own stream, so that a sweep over one leaves the draws of the others alone. */
static void draw_class(HebbDraw *draw, int64_t cell, int c) {
    const Loop *loop = draw->network->parameters;
    const uint64_t count_key = hebb_random(draw->seed, HEBB_PURPOSE('l', 'p', 'n', 'r'), c, cell).state;
    const int64_t count = link_count(scale(loop->of[c].links, hebb_noise(count_key, 0)[0]), loop->of[c].room);
    if (count == 0)
        return;
    HebbRandom targets = hebb_random(draw->seed, HEBB_PURPOSE('l', 'p', 't', 'o'), c, cell);
    hebb_random_subset(&targets, loop->of[c].room, count, draw->chosen);
    const uint64_t strength_key = hebb_random(draw->seed, HEBB_PURPOSE('l', 'p', 's', 't'), c, cell).state;
    const int64_t assembly = (cell / loop->cells + loop->assemblies + classes[c].ahead) % loop->assemblies;
    HebbFloats strengths = {0};
    for (int i = 0; i < count; i++) {
        if (i % HEBB_LANES == 0)
            strengths = hebb_noise(strength_key, i);
        const int64_t target = assembly * loop->cells + draw->chosen[i];
        const int32_t size = hebb_to_fixed(fmax(scale(loop->of[c].strength, strengths[i % HEBB_LANES]), 0));
        const HebbSynapse synapse = {.source = cell,
                                     .target = target + (classes[c].ahead == 0 && target >= cell),
                                     .weight = classes[c].inhibits ? -size : size,
                                     .set = HEBB_SET_WIRING,
                                     .inhibitory = classes[c].inhibits};
        draw->sink.add(draw->sink.context, &synapse);
    }
}

static void draw_cell(HebbDraw *draw, int64_t cell) {
    for (int c = 0; c < LINK_CLASSES; c++)
        draw_class(draw, cell, c);
}

const HebbWiringRule hebb_wiring_loop = {.name = "loop", .prepare = prepare, .draw = draw_cell};
