/* An engine goes on from where that of a smaller network is. */
#include <string.h>

#include "engine/edit.h"
#include "engine/snapshot.h"
#include "engine/state.h"
#include "network/projection.h"
#include "synapses/edit.h"
#include "synapses/push.h"

static bool is_same_population(const HebbEngine *old, const HebbEngine *engine, int p) {
    const HebbPopulation *a = &old->plan->network.populations[p], *b = &engine->plan->network.populations[p];
    return strcmp(a->name, b->name) == 0 && a->cells == b->cells && a->total_cells == b->total_cells &&
           old->plan->cells[p].model == engine->plan->cells[p].model;
}

static bool has_same_tiles(const HebbDomain *old, const HebbDomain *domain) {
    const int count = old->network->population_count;
    bool is_same = old->tiles == domain->populations[count].first_tile;
    for (int64_t local = 0; is_same && local < old->tiles; local++)
        is_same = hebb_domain_tile(old, local) == hebb_domain_tile(domain, local);
    return hebb_team_total(&domain->team, !is_same) == 0;
}

HebbStatus hebb_engine_check_take_over(const HebbEngine *engine, const HebbEngine *old) {
    const HebbJob *before = old->plan->job, *now = engine->plan->job;
    if (engine == old || engine->progress.step > 0)
        return hebb_fail(HEBB_BAD_INPUT,
                         "only another simulation, at step 0, can take one over; make a new one");
    if (!before->has_populations || !now->has_populations || old->plan->synapses.graded ||
        before->step_ms != now->step_ms)
        return hebb_fail(HEBB_BAD_INPUT,
                         "a take-over needs populations of spiking cells, and one step_ms, in "
                         "both jobs; correct them");
    for (int p = 0; p < old->plan->network.population_count; p++)
        if (p >= engine->plan->network.population_count || !is_same_population(old, engine, p))
            return hebb_fail(
                HEBB_BAD_INPUT,
                "the population \"%s\" must keep its place, name, size and model; add new ones last",
                old->plan->network.populations[p].name);
    if (old->domain->team.threads != engine->domain->team.threads ||
        !has_same_tiles(old->domain, engine->domain))
        return hebb_fail(HEBB_BAD_INPUT,
                         "a take-over cannot move cells between ranks or threads; give both jobs "
                         "partition.method = \"cyclic\", and the same ranks and threads");
    return HEBB_OK;
}

/* A larger population may have made the masks longer. */
static void copy_own_spikes(const HebbSpikes *from, HebbSpikes *to) {
    const size_t bytes = (size_t)from->words * sizeof(uint64_t);
    hebb_spikes_reserve(to, from->own);
    for (int64_t i = 0; i < from->own; i++) {
        const HebbFiring *old = hebb_spikes_at(from, i);
        HebbFiring *firing = memset(hebb_spikes_at(to, i), 0, to->record_bytes);
        firing->tile = old->tile;
        memcpy(firing->masks, old->masks, bytes);
        memcpy(firing->masks + to->words, old->masks + from->words, bytes);
    }
    to->own = to->count = from->own;
}

void hebb_engine_take_over(HebbEngine *engine, HebbEngine *old) {
    const HebbNetwork *before = &old->plan->network, *now = &engine->plan->network;
    for (int p = 0; p < before->population_count; p++)
        hebb_engine_copy_cells(old, engine, p);
    for (int64_t i = 0; i < now->projection_count; i++)
        for (int64_t j = 0; j < before->projection_count; j++)
            if (strcmp(now->projections[i].name, before->projections[j].name) == 0 &&
                (now->projections[i].number == before->projections[j].number ||
                 now->projections[i].rule == HEBB_PROJECT_FILE) &&
                hebb_are_same_settings(now->projections[i].given, before->projections[j].given))
                hebb_synapses_trade(engine->synapses, now->projections[i].set, old->synapses,
                                    before->projections[j].set);
    HebbHistory *history = hebb_synapses_history(engine->synapses);
    for (int64_t step = old->progress.step - history->length; step < old->progress.step; step++) {
        const HebbSpikes *spikes = hebb_history_at(hebb_synapses_history(old->synapses), step);
        if (spikes)
            copy_own_spikes(spikes, hebb_history_open(history, step));
    }
    hebb_snapshot_resume(engine, &old->progress);
    engine->times = old->times;
    engine->counters = old->counters;
}
