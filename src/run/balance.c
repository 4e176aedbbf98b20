#include "run/balance.h"

#include <string.h>

#define LEAST_GAIN 0.1 /* of the slowest rank's time */

/* The work of a resting primitive, against that of an awake tile, so that no cut falls at random. */
#define RESTING_WORK 1e-3

static double work_of(const HebbEngine *engine, int64_t local_primitive) {
    const HebbDomain *domain = hebb_engine_domain(engine);
    const int64_t primitive = hebb_domain_primitive(domain, local_primitive);
    int64_t first;
    hebb_domain_locate(domain, hebb_primitive_first_tile(domain->network, primitive), &first);
    return RESTING_WORK + (double)hebb_engine_count_awake(
                              engine, first, hebb_primitive_population(domain->network, primitive)->tiles);
}

/* Each rank places the cuts that fall among its own primitives. Every rank keeps at least one. */
static int64_t *find_starts(const HebbEngine *engine, int64_t own, int64_t before, int64_t total) {
    const HebbDomain *domain = hebb_engine_domain(engine);
    const int ranks = domain->team.ranks;
    int64_t *starts = hebb_allocate(ranks + 1, sizeof *starts), next = 0;
    double work = 0, passed = 0;
    for (int64_t i = 0; i < domain->primitives; i++)
        work += work_of(engine, i);
    for (int rank = 1; rank < ranks; rank++) {
        const int64_t cut = hebb_share(total, rank, ranks) - before;
        if (cut < 0 || cut >= own)
            continue;
        while (next < domain->primitives &&
               passed + work_of(engine, next) / 2 < work * (double)cut / (double)own)
            passed += work_of(engine, next++);
        starts[rank] = domain->partition.starts[domain->team.rank] + next;
    }
    hebb_team_sum(&domain->team, starts, ranks);
    starts[ranks] = domain->network->primitives;
    for (int rank = 1; rank < ranks; rank++)
        starts[rank] = hebb_min(hebb_max(starts[rank], starts[rank - 1] + 1), starts[ranks] - (ranks - rank));
    return starts;
}

int64_t *hebb_balance_look(HebbBalance *balance, const HebbEngine *engine) {
    const HebbDomain *domain = hebb_engine_domain(engine);
    const HebbTeam *team = &domain->team;
    const HebbJob *job = domain->network->job;
    const int64_t step = hebb_engine_progress(engine)->step, steps = step - balance->step,
                  own = 1 + (int64_t)(1e9 * (hebb_engine_times(engine)->update - balance->update_seconds));
    *balance = (HebbBalance){hebb_engine_times(engine)->update, step, balance->moving_seconds};
    if (!job->partition.balances || team->ranks == 1 || team->ranks >= domain->network->primitives ||
        steps == 0)
        return NULL;
    const int64_t total = hebb_team_total(team, own), most = hebb_team_max(team, own),
                  cost = hebb_team_max(team, (int64_t)(1e9 * balance->moving_seconds));
    /* Activity may move on, so only the gain over as long again as the run has lasted is counted on. */
    const double gain = (double)most - (double)total / team->ranks,
                 ahead = (double)hebb_min(job->steps - step, step) / (double)steps;
    if (gain < LEAST_GAIN * (double)most ||
        (job->partition.balance_steps == 0 && gain * ahead < 2 * (double)cost))
        return NULL;
    int64_t *starts = find_starts(engine, own, hebb_team_before(team, own), total);
    if (memcmp(starts, domain->partition.starts, (size_t)team->ranks * sizeof *starts) != 0)
        return starts;
    free(starts);
    return NULL;
}
