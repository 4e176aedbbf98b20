#include "engine/engine.h"

#include <math.h>

#include <string.h>

#include "base/machine.h"

#include "engine/exchange.h"
#include "engine/lesioning.h"
#include "engine/pass.h"
#include "engine/state.h"
#include "synapses/corrections.h"
#include "synapses/inland.h"
#include "synapses/learning.h"
#include "synapses/push.h"
#include "synapses/routes.h"

enum {
    FEW_TILES = 1024 /* beside the work of more, a meeting costs nothing */
};

static HebbCells create_cells(const HebbCellPlan *plan, const HebbDomain *domain, int p) {
    const int64_t first = domain->populations[p].first_primitive,
                  primitives = domain->populations[p + 1].first_primitive - first;
    HebbCells cells = {.values = primitives * plan->fields * plan->stride, .parameters = plan->parameters};
    cells.state = hebb_map(cells.values, sizeof *cells.state);
    cells.variants = plan->variant_count > 0 ? hebb_allocate(primitives, sizeof *cells.variants) : NULL;
    for (int64_t v = 0; v < plan->variant_count; v++) {
        for (int64_t r = 0; r < plan->variants[v].count; r++) {
            const HebbRange range = plan->variants[v].ranges[r];
            const int64_t end = hebb_partition_count_before(&domain->partition, domain->team.rank, range.end);
            for (int64_t i = hebb_partition_count_before(&domain->partition, domain->team.rank, range.first);
                 i < end; i++)
                if (i >= first && i < first + primitives)
                    cells.variants[i - first] = (int32_t)v + 1;
        }
    }
    return cells;
}

static void describe_tiles(HebbEngine *engine, int p) {
    const int64_t first = engine->domain->populations[p].first_tile,
                  count = engine->domain->populations[p + 1].first_tile - first;
    if (!engine->plan->synapses.inputs[p].on_arrival)
        return;
    HebbTile *tiles = engine->cells[p].tiles = hebb_reallocate(engine->cells[p].tiles, count, sizeof *tiles);
    for (int64_t i = 0; i < count; i++)
        tiles[i] = hebb_engine_describe(engine, first + i, &(const HebbCellPlan *){NULL});
}

HebbEngine *hebb_engine_create(const HebbPlan *plan, const HebbDomain *domain, uint64_t wiring_seed) {
    static const HebbKernel *const kernels[HEBB_ISA_COUNT] = HEBB_EACH_ISA(hebb_kernel);
    if (domain->tiles > INT32_MAX)
        hebb_fatal("one rank would own more than 2^31 tiles of cells; use more ranks");
    const size_t record_bytes = hebb_plan_record_bytes(plan);
    HebbEngine *engine = hebb_allocate(1, sizeof *engine);
    *engine = (HebbEngine){
        .plan = plan,
        .domain = domain,
        .kernel = kernels[plan->synapses.isa],
        .cells = hebb_allocate(plan->network.population_count, sizeof(HebbCells)),
        .synapses = hebb_synapses_create(&plan->synapses, domain, wiring_seed),
        .stimuli = hebb_stimuli_create(&plan->schedule, domain, &engine->awake),
        .spikes = hebb_spikes_create(plan->network.words, record_bytes),
        .next = hebb_spikes_create(plan->network.words, record_bytes),

        .awake = hebb_awake_create(domain->tiles),

        .queue = hebb_work_queue_create(domain->team.threads),
        .shares = hebb_pass_find_shares(plan, domain),
        .totals = hebb_map(domain->team.threads, sizeof(HebbThreadTotals)),
    };
    engine->pushed = hebb_pushed_inputs(engine->synapses);
    engine->exchange =
        hebb_exchange_open(domain, engine->synapses, record_bytes, &engine->counters, &engine->times);
    for (int p = 0; p < plan->network.population_count; p++) {
        engine->cells[p] = create_cells(&plan->cells[p], domain, p);
        describe_tiles(engine, p);
    }
    hebb_engine_restart(engine, plan->job->seed);
    return engine;
}

void hebb_engine_free(HebbEngine *engine) {
    if (!engine)
        return;
    for (int p = 0; p < engine->plan->network.population_count; p++) {
        hebb_unmap(engine->cells[p].state, engine->cells[p].values, sizeof(int32_t));
        free(engine->cells[p].variants);
        free(engine->cells[p].tiles);
    }
    free(engine->cells);
    hebb_synapses_free(engine->synapses);
    hebb_stimuli_free(&engine->stimuli);
    hebb_spikes_free(&engine->spikes);
    hebb_spikes_free(&engine->next);
    hebb_exchange_close(&engine->exchange);
    hebb_awake_free(&engine->awake);

    free(engine->silenced);
    hebb_work_queue_free(&engine->queue);
    free(engine->shares);
    hebb_unmap(engine->totals, engine->domain->team.threads, sizeof(HebbThreadTotals));
    free(engine);
}

static void wake_restless(HebbEngine *engine) {
    for (int p = 0; p < engine->plan->network.population_count; p++)
        if (!engine->plan->cells[p].model->rests)
            hebb_awake_add_run(&engine->awake, engine->domain->populations[p].first_tile,
                               engine->domain->populations[p + 1].first_tile);
}

static void put_to_rest(HebbEngine *engine) {
    const int threads = engine->domain->team.threads;
    wake_restless(engine);
    const int64_t count = hebb_awake_list(&engine->awake);
#pragma omp parallel for num_threads(threads) if (threads > 1 && count > 64)
    for (int64_t i = 0; i < count; i++) {
        const HebbCellPlan *cells;
        HebbTile tile = hebb_engine_describe(engine, engine->awake.list[i], &cells);
        tile.wiring_seed = hebb_synapses_seed(engine->synapses);
        for (int field = 0; field < cells->fields; field++)
            memset(tile.state + field * tile.stride, 0, (size_t)tile.padded * sizeof(int32_t));
        if (cells->model->start)
            cells->model->start(&tile);
    }
    for (int64_t i = 0; i < count; i++)
        hebb_awake_remove(&engine->awake, engine->awake.list[i]);
    wake_restless(engine);
    hebb_push_restart(engine->synapses);
    engine->progress.sums = (HebbSums){0};
}

void hebb_engine_restart(HebbEngine *engine, uint64_t seed) {
    engine->progress = (HebbProgress){0};
    engine->is_inland = false;
    engine->spikes.own = engine->spikes.count = 0;
    hebb_stimuli_restart(&engine->stimuli, seed);
    hebb_lesions_forget(engine);
    put_to_rest(engine);
}

/* Adds the time since `*since` to a total, and moves `*since` on. */
static void charge(double *total, double *since) {
    const double now = hebb_clock();
    *total += now - *since;
    *since = now;
}

/* Adds a thread's sums to the rank's, and clears them. */
static void drain(int64_t *sums, int64_t *thread_sums) {
    for (int i = 0; i < HEBB_MODEL_SUMS; i++) {
        sums[i] += thread_sums[i];
        thread_sums[i] = 0;
    }
}

void hebb_engine_settle(HebbEngine *engine) {
    if (!engine->progress.pending)
        return;
    double since = hebb_clock();
    hebb_pass(engine, HEBB_INTEGRATE);
    engine->progress.pending = false;
    charge(&engine->times.update, &since);
    if (!engine->plan->sums_before_firing)
        return;
    int64_t *sums = memset(engine->progress.sums.integrated, 0, sizeof engine->progress.sums.integrated);
    for (int thread = 0; thread < engine->domain->team.threads; thread++)
        drain(sums, engine->totals[thread].integrated_sums);
    hebb_team_sum(&engine->domain->team, sums, HEBB_MODEL_SUMS);
    charge(&engine->times.waiting, &since);
}

static bool is_inland(const HebbEngine *engine) {
    return engine->work_count <= FEW_TILES && engine->stimuli.spike_count == 0 &&
           hebb_are_inland(engine->synapses, engine->awake.list, engine->work_count);
}

/* Exchanges the spikes since the ranks last met, and adds up what they have counted. */
static void meet(HebbEngine *engine, int64_t *votes) {
    enum {
        SPIKES,
        LATEST,
        AT_BORDER,
        DIGEST,
        SUMS,
        VOTES = SUMS + HEBB_MODEL_SUMS,
        COUNT = VOTES + HEBB_VOTES
    };
    HebbProgress *progress = &engine->progress;
    HebbHistory *history = hebb_synapses_history(engine->synapses);
    HebbSpikes *spikes = &engine->spikes, *steps[HEBB_MOST_STEPS_APART] = {spikes};
    int64_t all[COUNT] = {
        [SPIKES] = engine->unmet_spikes, [LATEST] = spikes->own_total, [AT_BORDER] = !is_inland(engine)};
    if (votes)
        memcpy(all + VOTES, votes, HEBB_VOTES * sizeof *votes);
    for (HebbThreadTotals *totals = engine->totals; totals < engine->totals + engine->domain->team.threads;
         totals++) {
        all[DIGEST] = (int64_t)((uint64_t)all[DIGEST] + totals->digest);
        drain(all + SUMS, totals->fired_sums);
        totals->digest = 0;
    }
    const int count = history->length > 0 ? (int)engine->apart : 1;
    for (int i = 0; count > 1 && i < count; i++)
        steps[i] = hebb_history_open(history, spikes->step - i);
    hebb_exchange(&engine->exchange, steps, count, all, COUNT);
    if (spikes->count > spikes->own)
        hebb_history_add(history, spikes, spikes->own);
    if (hebb_synapses_gather(engine->synapses))
        hebb_spikes_index(spikes, 0);
    engine->apart = engine->unmet_spikes = 0;
    engine->is_inland = all[AT_BORDER] == 0;
    engine->counters.meetings++;
    progress->spikes += all[SPIKES];
    spikes->total = progress->sums.spikes = all[LATEST];
    progress->digest += (uint64_t)all[DIGEST];
    memcpy(progress->sums.fired, all + SUMS, sizeof progress->sums.fired);
    if (votes)
        memcpy(votes, all + VOTES, HEBB_VOTES * sizeof *votes);
}

static void check_storage(HebbEngine *engine) {
    if (isinf(hebb_synapses_storage(engine->synapses)->limit))
        return;
    hebb_corrections_check(engine->synapses);
    if (engine->plan->job->has_populations || !engine->progress.pending ||
        !hebb_learning_begin(engine->synapses, engine->progress.step - 1))
        return;
    hebb_synapses_receive(engine->synapses, &engine->spikes, &engine->awake);
    const int64_t count = hebb_awake_list(&engine->awake);
    hebb_learning_check(engine->synapses, engine->awake.list, count);
}

void hebb_engine_limit_storage(HebbEngine *engine, double bytes) {
    hebb_learning_limit(engine->synapses, bytes);
    check_storage(engine);
}

bool hebb_engine_may_stay_apart(const HebbEngine *engine) {
    const int64_t safe_steps =
        engine->is_inland && hebb_stimuli_are_off(&engine->stimuli, engine->progress.step)
            ? HEBB_INLAND_STEPS
            : hebb_synapses_least_delay(engine->synapses);
    return engine->plan->ignores_sums && !engine->plan->schedule.clears &&
           engine->apart + 1 < hebb_min(safe_steps, HEBB_MOST_STEPS_APART);
}

void hebb_engine_step_apart(HebbEngine *engine) {
    if (hebb_lesions_cut_synapses(engine, engine->progress.step))
        hebb_engine_settle(engine);
    hebb_lesions_make(engine, engine->progress.step);
    const bool clears = engine->stimuli.follows_schedule &&
                        hebb_schedule_clears(&engine->plan->schedule, engine->progress.step);
    if (clears || engine->plan->sums_before_firing)
        hebb_engine_settle(engine);
    double since = hebb_clock();
    if (clears)
        put_to_rest(engine);
    hebb_stimuli_prepare(&engine->stimuli, engine->progress.step);
    hebb_pass(engine, engine->progress.pending ? HEBB_INTEGRATE | HEBB_FIRE : HEBB_FIRE);
    engine->spikes.own_total = 0;
    for (HebbThreadTotals *totals = engine->totals; totals < engine->totals + engine->domain->team.threads;
         totals++) {
        engine->spikes.own_total += totals->spikes;
        totals->spikes = 0;
    }
    engine->unmet_spikes += engine->spikes.own_total;
    hebb_corrections_learn(engine->synapses, &engine->spikes);
    if (engine->is_inland && hebb_synapses_gather(engine->synapses))
        hebb_spikes_index(&engine->spikes, 0);
    hebb_history_add(hebb_synapses_history(engine->synapses), &engine->spikes, 0);
    hebb_push_learn(engine->synapses, engine->progress.step);
    engine->progress.pending = true;
    engine->progress.step++;
    engine->apart++;
    charge(&engine->times.update, &since);
}

void hebb_engine_step(HebbEngine *engine, int64_t *votes) {
    hebb_engine_step_apart(engine);
    meet(engine, votes);
    check_storage(engine);
}

bool hebb_engine_is_at_rest(const HebbEngine *engine) {
    return hebb_team_total(&engine->domain->team,
                           engine->awake.count +
                               !hebb_history_is_silent(hebb_synapses_history(engine->synapses))) == 0;
}

void hebb_engine_stimulate_only(HebbEngine *engine, const HebbStimulus *stimulus) {
    engine->stimuli.follows_schedule = false;
    hebb_stimuli_add(&engine->stimuli, stimulus);
}

void hebb_engine_add_input(HebbEngine *engine, const HebbInputSpike *spikes, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        hebb_stimuli_add_spike(&engine->stimuli, spikes[i]);
}

void hebb_engine_use_parameters(HebbEngine *engine, int population, const void *parameters) {
    engine->cells[population].parameters =
        parameters ? parameters : engine->plan->cells[population].parameters;
    describe_tiles(engine, population);
}

const HebbPlan *hebb_engine_plan(const HebbEngine *engine) {
    return engine->plan;
}

const HebbDomain *hebb_engine_domain(const HebbEngine *engine) {
    return engine->domain;
}

const HebbProgress *hebb_engine_progress(const HebbEngine *engine) {
    return &engine->progress;
}

const HebbEngineTimes *hebb_engine_times(const HebbEngine *engine) {
    return &engine->times;
}

HebbCounters hebb_engine_counters(const HebbEngine *engine) {
    HebbCounters counters = engine->counters;
    counters.events += llround(hebb_synapses_events(engine->synapses));
    counters.stimulus_draws += engine->stimuli.draws;
    counters.lookups += engine->stimuli.lookups + hebb_synapses_lookups(engine->synapses);
    return counters;
}

void hebb_engine_inherit_costs(HebbEngine *engine, HebbEngineTimes times, HebbCounters counters) {
    engine->times = times;
    engine->counters = counters;
}

int64_t hebb_engine_count_awake(const HebbEngine *engine, int64_t first_local_tile, int64_t count) {
    int64_t awake = 0;
    for (int64_t tile = first_local_tile; tile < first_local_tile + count; tile++)
        awake += hebb_bit(engine->awake.bits, tile);
    return awake;
}

const HebbSpikes *hebb_engine_spikes(const HebbEngine *engine) {
    return &engine->spikes;
}

HebbSynapses *hebb_engine_synapses(const HebbEngine *engine) {
    return engine->synapses;
}

const int32_t *hebb_engine_state(const HebbEngine *engine, int64_t local_tile, int field) {
    const HebbTile tile = hebb_engine_describe(engine, local_tile, &(const HebbCellPlan *){NULL});
    return tile.state + field * tile.stride;
}

double hebb_engine_bytes(const HebbPlan *plan, const HebbDomain *domain, int rank) {
    const HebbNetwork *network = &plan->network;
    const HebbSynapsePlan *synapses = &plan->synapses;
    const double record = (double)hebb_plan_record_bytes(plan),
                 bookkeeping = 8.0 * (1 + 2 * network->words) + sizeof(HebbTouch) + 8 * sizeof(int32_t);
    const bool hears_all = synapses->pathway || synapses->acts[HEBB_UNRELATED] ||
                           network->stored_synapses > 0 || network->layout.max_degree > 64;
    double bytes = hears_all && domain->partition.ranks > 1 ? 5 * record * (double)network->total_tiles : 0;
    for (int p = 0; p < network->population_count; p++)
        bytes += (double)hebb_domain_count(domain, rank, &network->populations[p]) *
                 ((double)(plan->cells[p].fields * plan->cells[p].stride) * sizeof(int32_t) +
                  (double)network->populations[p].tiles *
                      (2 * record + bookkeeping + synapses->inputs[p].on_arrival * (double)sizeof(HebbTile)));
    return bytes + (synapses->pathway
                        ? synapses->pathway->bytes(synapses, hebb_partition_count(&domain->partition, rank))
                        : 0);
}
