#include "models/learned/probe.h"

#include <string.h>

#include "models/flif/cases.h"
#include "network/group.h"

HebbStatus hebb_probe_read(const HebbCondition *condition, int64_t steps, HebbProbe *probe) {
    const HebbNode *trials = hebb_get(condition->job->root, "trials");
    const HebbPlan *plan = &condition->setup.plan;
    *probe =
        (HebbProbe){hebb_case_stimulus(&plan->schedule), steps,
                    hebb_min(hebb_get_int(trials, "last_steps"), steps), hebb_get_int(trials, "ignition")};
    if (plan->network.shared_cells > 0)
        return hebb_fail_at(trials->place,
                            "this study needs primitives that share no cells; choose other wiring");
    return HEBB_OK;
}

HebbResponse hebb_response_create(const HebbNetwork *network) {
    int64_t *counts = hebb_allocate(2 * network->primitives, sizeof *counts);
    return (HebbResponse){.last_spikes = counts, .ignitions = counts + network->primitives};
}

void hebb_response_free(HebbResponse *response) {
    free(response->last_spikes);
}

void hebb_probe(HebbEngine *engine, const HebbProbe *probe, uint64_t seed, const int64_t *primitives,
                int64_t count, HebbResponse *response) {
    const HebbDomain *domain = hebb_engine_domain(engine);
    const HebbNetwork *network = domain->network;
    HebbRanges chosen = {0}, cells = {0};
    for (int64_t i = 0; i < count; i++)
        hebb_ranges_add(&chosen, primitives[i], primitives[i] + 1);
    hebb_ranges_sort(&chosen);
    hebb_group_of_assemblies(network, &chosen, &cells);
    HebbStimulus stimulus = probe->stimulus;
    stimulus.cells = &cells;
    hebb_engine_restart(engine, seed);
    hebb_engine_stimulate_only(engine, &stimulus);
    memset(response->last_spikes, 0, 2 * (size_t)network->primitives * sizeof(int64_t));
    for (int64_t step = 0; step < probe->steps; step++) {
        hebb_engine_step(engine, NULL);
        for (HebbActivity at = {0}; hebb_spikes_next_primitive(hebb_engine_spikes(engine), network, &at);) {
            response->last_spikes[at.primitive] += step >= probe->steps - probe->last_steps ? at.count : 0;
            response->ignitions[at.primitive] += at.count >= probe->ignition;
        }
    }
    hebb_engine_settle(engine);
    hebb_team_sum(&domain->team, response->last_spikes, 2 * network->primitives);
    response->spikes += hebb_engine_progress(engine)->spikes;
    hebb_ranges_free(&chosen);
    hebb_ranges_free(&cells);
}
