#include "network/sets.h"

#include <string.h>

#include "config/limits.h"
#include "network/projection.h"

static int add_set(HebbNetwork *network, const char *rule) {
    network->sets = hebb_reallocate(network->sets, network->set_count + 1, sizeof *network->sets);
    network->sets[network->set_count] =
        (HebbSet){.from = network->populations, .to = network->populations, .rule = rule};
    return network->set_count++;
}

static int find_shared_set(HebbNetwork *network, const char *rule) {
    for (int set = HEBB_SET_LEARNING; rule && set < network->set_count; set++)
        if (strcmp(network->sets[set].rule, rule) == 0)
            return set;
    return rule ? add_set(network, rule) : HEBB_SET_FIXED;
}

static void join_set(HebbNetwork *network, HebbProjection *projection, int index) {
    HebbSet *set = &network->sets[projection->set = (uint16_t)index];
    set->projection = projection->is_plain ? NULL : projection;
    set->learning =
        hebb_find(projection->given, "learning.rule") ? hebb_get(projection->given, "learning") : NULL;
    set->from = hebb_projection_population(network, &projection->from);
    set->to = hebb_projection_population(network, &projection->to);
    set->is_imported = set->has_delays = projection->rule == HEBB_PROJECT_FILE;
    set->senders += (double)hebb_ranges_size(&projection->from);
    set->receivers = fmax(set->receivers, projection->pairs == HEBB_PAIRS_WITHIN
                                              ? (double)set->to->cells
                                              : (double)hebb_ranges_size(&projection->to));
    hebb_set_expect(network, index, projection->synapses);
}

HebbStatus hebb_sets_make(HebbNetwork *network) {
    add_set(network, NULL);
    add_set(network, NULL);
    HebbSet *wiring = &network->sets[HEBB_SET_WIRING];
    wiring->synapses = network->stored_synapses;
    wiring->is_imported = network->file.path;
    wiring->senders = wiring->receivers =
        network->is_scattered || wiring->is_imported ? (double)network->total_cells : 0;
    HebbProjection *const end = network->projections + network->projection_count;
    for (HebbProjection *projection = network->projections; projection < end; projection++)
        if (projection->is_plain)
            join_set(network, projection, find_shared_set(network, projection->learning_rule));
    for (HebbProjection *projection = network->projections; projection < end; projection++) {
        if (network->set_count >= HEBB_MAX_PROJECTIONS)
            return hebb_fail_at(projection->given->place,
                                "there are more than %d projections, which is the limit; join some",
                                HEBB_MAX_PROJECTIONS);
        if (!projection->is_plain)
            join_set(network, projection, add_set(network, projection->learning_rule));
    }
    return HEBB_OK;
}
