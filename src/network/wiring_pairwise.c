/* Each possible connection exists independently, with a probability for each class. See pairwise.h. */
#include "network/wiring.h"

/* Below this, four planes no longer hold the probability to 1%. */
#define LEAST_PROBABILITY 1e-9

static HebbStatus prepare(HebbNetwork *network) {
    const double primitives = (double)network->primitives, related = network->layout.related_pairs;
    const double pairs[HEBB_RELATIONS] = {primitives, related, primitives * (primitives - 1) - related};
    HebbFaults faults = {0};
    for (HebbClass c = HEBB_WITHIN; c < HEBB_PROJECTED; c++) {
        const HebbNode *mean = hebb_get(network->wiring, hebb_class_name(c));
        const int64_t room = network->cells - (c == HEBB_WITHIN);
        if (pairs[c] == 0 || mean->number.real == 0)
            continue;
        if (!hebb_faults_add(&faults, hebb_wiring_check_room(network, mean->name, mean->number.real, room)))
            continue;
        const double probability = mean->number.real / (double)room;
        if (probability < LEAST_PROBABILITY)
            hebb_faults_add(
                &faults,
                hebb_fail_at(mean->place,
                             "network.wiring.%s gives a probability below %g; use 0, or the fixed rule",
                             mean->name, LEAST_PROBABILITY));
        network->chances[c] = hebb_chance(probability, hebb_tile_cells(network, 0));
        network->generated_synapses += pairs[c] * (double)network->cells * mean->number.real;
    }
    return hebb_faults_finish(&faults);
}

const HebbWiringRule hebb_wiring_pairwise = {.name = "pairwise", .prepare = prepare};
