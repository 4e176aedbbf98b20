#include "engine/pass.h"

#include <omp.h>
#include <string.h>

#include "engine/choice.h"
#include "synapses/learning.h"
#include "synapses/push.h"
#include "synapses/routes.h"

/* Keeps the records of the tiles that fired, and lets those rest that can. */
static void collect_spikes(HebbEngine *engine, int64_t count) {
    HebbSpikes fired = engine->next;
    fired.own = 0;
    for (int64_t i = 0; i < count; i++) {
        const HebbFiring *firing = hebb_spikes_at(&fired, i);
        if (firing->tile == HEBB_RESTING)
            hebb_awake_remove(&engine->awake, engine->awake.list[i]);
        if (firing->tile >= 0 && fired.own++ != i)
            memcpy(hebb_spikes_at(&fired, fired.own - 1), firing, fired.record_bytes);
    }
    fired.count = fired.own;
    fired.step = engine->progress.step;
    engine->next = engine->spikes;
    engine->spikes = fired;
}

/* A thread's share of a population's tiles, if the shares of its cells are whole tiles; else none. */
static HebbRange share_tiles(const HebbDomain *domain, int p, int share) {
    const HebbPopulation *population = &domain->network->populations[p];
    const int64_t cells = hebb_domain_share_cells(domain, population),
                  first = domain->populations[p].first_tile, end = domain->populations[p + 1].first_tile,
                  tiles = population->tiles == 1 && cells % population->cells == 0 ? cells / population->cells
                                                                                   : 0;
    return (HebbRange){.first = hebb_min(first + share * tiles, end),
                       .end = hebb_min(first + (share + 1) * tiles, end)};
}

HebbRange *hebb_pass_find_shares(const HebbPlan *plan, const HebbDomain *domain) {
    const int threads = domain->team.threads, populations = plan->network.population_count;
    HebbRange *shares = hebb_allocate((int64_t)threads * populations, sizeof *shares);
    int64_t all = 0, first_share = 0;
    bool are_real = true;
    for (int i = 0; i < threads * populations; i++) {
        are_real &= plan->cells[i % populations].model->advance != NULL;
        shares[i] = share_tiles(domain, i % populations, i / populations);
        all += shares[i].end - shares[i].first;
        first_share = i < populations ? all : first_share;
    }
    if (threads > 1 && are_real && all == domain->tiles && 4 * first_share * threads <= 5 * all)
        return shares;
    free(shares);
    return NULL;
}

/* Each thread pushes to its share and goes straight on to those tiles, so that it waits for no other, and its
 * cells stay in its cache. */
static void advance_shares(HebbEngine *engine) {
    const int threads = engine->domain->team.threads, populations = engine->plan->network.population_count;
    const int64_t count = hebb_awake_list(&engine->awake);
    hebb_spikes_reserve(&engine->next, count);
    engine->counters.tile_updates += engine->work_count = count;
#pragma omp parallel for num_threads(threads) schedule(static)
    for (int share = 0; share < threads; share++) {
        const HebbRange *tiles = engine->shares + (ptrdiff_t)share * populations;
        hebb_push_share(engine->synapses, share, omp_get_thread_num(), engine->progress.step, true);
        for (int p = 0; p < populations; p++)
            engine->kernel->update(engine, omp_get_thread_num(), tiles[p].first, tiles[p].end, HEBB_FIRE);
    }
    collect_spikes(engine, count);
}

void hebb_pass(HebbEngine *engine, int phases) {
    if (engine->shares && phases & HEBB_FIRE) {
        advance_shares(engine);
        return;
    }
    if (phases & HEBB_INTEGRATE) {
        hebb_synapses_receive(engine->synapses, &engine->spikes, &engine->awake);
        hebb_push(engine->synapses, engine->progress.step, false, &engine->awake);
    }
    if (phases & HEBB_FIRE) {
        hebb_push(engine->synapses, engine->progress.step, true, &engine->awake);
        hebb_engine_choose(engine);
    }
    if (engine->plan->synapses.never_skips)
        hebb_awake_add_all(&engine->awake);
    const int64_t count = hebb_awake_list(&engine->awake);
    if ((phases & HEBB_INTEGRATE) && !engine->plan->job->has_populations &&
        hebb_learning_begin(engine->synapses, engine->progress.step - 1))
        phases |= HEBB_LEARN;
    if (phases & HEBB_LEARN)
        hebb_learning_sum_senders(engine->synapses, engine->awake.list, count);
    if (phases & HEBB_FIRE)
        hebb_spikes_reserve(&engine->next, count);
    const int threads = engine->domain->team.threads;
    engine->counters.tile_updates += engine->work_count = count;
    if (threads == 1 || count < 2) {
        engine->kernel->update(engine, 0, 0, count, phases);
    } else {
        hebb_work_queue_fill(&engine->queue, count);
#pragma omp parallel num_threads(threads)
        for (HebbWorkCursor cursor = hebb_work_cursor(omp_get_thread_num());
             hebb_work_queue_take(&engine->queue, &cursor);)
            engine->kernel->update(engine, cursor.thread, cursor.first, cursor.end, phases);
    }
    if (phases & HEBB_LEARN)
        hebb_learning_end(engine->synapses);
    if (phases & HEBB_FIRE)
        collect_spikes(engine, count);
}
