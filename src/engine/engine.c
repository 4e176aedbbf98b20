#include "engine/engine.h"

#include <math.h>
#include <omp.h>
#include <string.h>

#include "base/machine.h"
#include "synapses/builder.h"
#include "engine/exchange.h"
#include "synapses/learning.h"

static void mark_variants(HebbEngine *engine) {
    const HebbPlan *plan = engine->plan;
    if (plan->variant_count == 0)
        return;
    engine->variants = hebb_allocate(engine->primitives, sizeof *engine->variants);
    for (int64_t v = 0; v < plan->variant_count; v++) {
        for (const HebbRange *range = plan->variants[v].ranges;
             range < plan->variants[v].ranges + plan->variants[v].count; range++) {
            const int64_t end = hebb_partition_count_before(engine->partition, engine->team.rank, range->end);
            for (int64_t i = hebb_partition_count_before(engine->partition, engine->team.rank, range->first);
                 i < end; i++)
                engine->variants[i] = (int32_t)v + 1;
        }
    }
}

static HebbSpikes create_spikes(const HebbPlan *plan) {
    return hebb_spikes_create(plan->network.words,
                              plan->model->graded ? hebb_tile_cells(&plan->network, 0) : 0);
}

HebbEngine *hebb_engine_create(const HebbPlan *plan, const HebbPartition *partition, const HebbTeam *team) {
    static const HebbKernel *const kernels[HEBB_ISA_COUNT] = HEBB_EACH_ISA(hebb_kernel);
    const int64_t primitives = hebb_partition_count(partition, team->rank);
    const int64_t tiles = primitives * plan->network.tiles;
    if (tiles > INT32_MAX)
        hebb_fatal("one rank would own more than 2^31 tiles of cells; use more ranks");
    HebbEngine *engine = hebb_allocate(1, sizeof *engine);
    *engine = (HebbEngine){
        .plan = plan,
        .network = &plan->network,
        .partition = partition,
        .kernel = kernels[plan->isa],
        .team = *team,
        .primitives = primitives,
        .tiles = tiles,
        .storage_limit = INFINITY,
        .state = hebb_map(primitives * plan->fields * plan->stride, sizeof(int32_t)),
        .traits = hebb_allocate(tiles * (1 + 2 * plan->network.words), sizeof(uint64_t)),
        .tables = hebb_allocate(tiles, sizeof(HebbSynapseTable)),
        .awake = hebb_awake_create(tiles),
        .work = hebb_allocate(tiles, sizeof(int32_t)),
        .queue = hebb_work_queue_create(team->threads),
        .spikes = create_spikes(plan),
        .next = create_spikes(plan),
        .input = hebb_stimuli_create(tiles),
        .workers = hebb_map(team->threads, sizeof(HebbWorker)),
        .reach = hebb_allocate(primitives, 1),
        .sent_mark = hebb_allocate(team->ranks, sizeof(int64_t)),
    };
    engine->alltoall = hebb_neighbours_open(team, engine->spikes.record_bytes);
    mark_variants(engine);
    return engine;
}

void hebb_engine_free(HebbEngine *engine) {
    if (!engine)
        return;
    hebb_engine_unwire(engine);
    for (int i = 0; i < engine->team.threads; i++) {
        free(engine->workers[i].relatives);
        free(engine->workers[i].list.synapses);
        free(engine->workers[i].codes);
    }
    hebb_unmap(engine->workers, engine->team.threads, sizeof(HebbWorker));
    hebb_unmap(engine->state, engine->primitives * engine->plan->fields * engine->plan->stride,
               sizeof(int32_t));
    hebb_neighbours_close(&engine->alltoall);
    hebb_stimuli_free(&engine->input);
    hebb_spikes_free(&engine->spikes);
    hebb_spikes_free(&engine->next);
    hebb_awake_free(&engine->awake);
    hebb_work_queue_free(&engine->queue);
    free(engine->stored_wakes.links);
    free(engine->stored_routes.links);
    free(engine->sent_mark);
    free(engine->reach);
    free(engine->work);
    free(engine->tables);
    free(engine->traits);
    free(engine->variants);
    free(engine);
}

static void put_to_rest(HebbEngine *engine) {
    const HebbCellModel *model = engine->plan->model;
    if (!model->rests)
        hebb_awake_add_all(&engine->awake);
    const int64_t count = hebb_awake_take(&engine->awake, engine->work);
#pragma omp parallel for num_threads(engine->team.threads) if (engine->team.threads > 1 && count > 64)
    for (int64_t i = 0; i < count; i++) {
        const HebbTile tile = hebb_engine_describe(engine, engine->work[i]);
        for (int field = 0; field < engine->plan->fields; field++)
            memset(tile.state + field * tile.stride, 0, (size_t)tile.padded * sizeof(int32_t));
        if (model->start)
            model->start(&tile);
    }
    if (!model->rests)
        hebb_awake_add_all(&engine->awake);
    engine->progress.sums = (HebbSums){0};
}

void hebb_engine_restart(HebbEngine *engine, uint64_t seed) {
    engine->seed = seed;
    engine->progress = (HebbProgress){0};
    engine->spikes.own = engine->spikes.count = 0;
    hebb_stimuli_restart(&engine->input);
    put_to_rest(engine);
}

void hebb_engine_draw_traits(const HebbEngine *engine, const HebbTile *tile, uint64_t *signs) {
    const int words = engine->network->words;
    uint64_t *self_links = memset(signs + words, 0, (size_t)words * sizeof *signs);
    hebb_network_signs(engine->network, engine->wiring_seed, tile->id, signs);
    const HebbChance *chance = &engine->network->chances[HEBB_WITHIN];
    const uint64_t block_key = hebb_block_key(engine->pairwise_key, tile->id, tile->id);
    if (chance->probability > 0)
        hebb_pairwise_self_links(chance, block_key, tile->cells, self_links);
}

/* Keeps the records of the tiles that fired, and wakes all that are not at rest for the next step. */
static void collect_spikes(HebbEngine *engine, int64_t count) {
    HebbSpikes fired = engine->next;
    fired.own = 0;
    for (int64_t i = 0; i < count; i++) {
        const HebbFiring *firing = hebb_spikes_at(&fired, i);
        if (firing->tile != HEBB_RESTING)
            hebb_awake_add(&engine->awake, engine->work[i]);
        if (firing->tile >= 0 && fired.own++ != i)
            memcpy(hebb_spikes_at(&fired, fired.own - 1), firing, fired.record_bytes);
    }
    fired.count = fired.own;
    engine->next = engine->spikes;
    engine->spikes = fired;
}

/* One pass over the awake tiles. Each is worked on by one thread, which only reads what is shared. */
static void update_tiles(HebbEngine *engine, int phases) {
    if (phases & HEBB_INTEGRATE)
        hebb_wake_targets(engine);
    if (engine->never_skips)
        hebb_awake_add_all(&engine->awake);
    const int64_t count = hebb_awake_take(&engine->awake, engine->work);
    if ((phases & HEBB_INTEGRATE) && !engine->crowded &&
        hebb_ranges_contain(&engine->plan->learning.steps, engine->progress.step - 1)) {
        phases |= HEBB_LEARN;
        engine->has_stored = true;
    }
    const int threads = engine->team.threads;
    engine->passes++;
    if (phases & HEBB_FIRE)
        hebb_spikes_reserve(&engine->next, count);
    if (threads == 1 || count < 2) {
        engine->kernel->update(engine, engine->workers, 0, count, phases);
    } else {
        hebb_work_queue_fill(&engine->queue, count);
#pragma omp parallel num_threads(threads)
        for (HebbWorkCursor cursor = hebb_work_cursor(omp_get_thread_num()); hebb_work_queue_take(&engine->queue, &cursor);)
            engine->kernel->update(engine, &engine->workers[omp_get_thread_num()], cursor.first, cursor.end,
                                   phases);
    }
    for (HebbWorker *worker = engine->workers; worker < engine->workers + threads; worker++) {
        engine->stored_bytes += worker->learned_bytes;
        worker->learned_bytes = 0;
    }
    if (phases & HEBB_FIRE)
        collect_spikes(engine, count);
    for (int64_t i = 0; !(phases & HEBB_FIRE) && i < count; i++)
        hebb_awake_add(&engine->awake, engine->work[i]);
}

/* Adds the time since `*since` to a total, and moves `*since` on. */
static void charge(double *total, double *since) {
    const double now = hebb_clock();
    *total += now - *since;
    *since = now;
}

void hebb_engine_settle(HebbEngine *engine) {
    if (!engine->progress.pending)
        return;
    double since = hebb_clock();
    update_tiles(engine, HEBB_INTEGRATE);
    engine->progress.pending = false;
    charge(&engine->times.update, &since);
    if (!engine->plan->model->sums_before_firing)
        return;
    int64_t *sums = memset(engine->progress.sums.integrated, 0, sizeof engine->progress.sums.integrated);
    for (HebbWorker *worker = engine->workers; worker < engine->workers + engine->team.threads; worker++) {
        for (int i = 0; i < HEBB_MODEL_SUMS; i++)
            sums[i] += worker->integrated_sums[i];
        memset(worker->integrated_sums, 0, sizeof worker->integrated_sums);
    }
    hebb_team_sum(&engine->team, sums, HEBB_MODEL_SUMS);
    charge(&engine->times.waiting, &since);
}

/* The step's one reduction. Ranks that finish early wait here. Returns whether any has far spikes. */
static bool reduce_step(HebbEngine *engine, bool has_far_spikes) {
    enum { SPIKES, DIGEST, FAR, SUMS, VOTES = SUMS + HEBB_MODEL_SUMS, COUNT = VOTES + HEBB_VOTES };
    int64_t totals[COUNT] = {[FAR] = has_far_spikes};

    memcpy(totals + VOTES, engine->votes, sizeof engine->votes);
    for (HebbWorker *worker = engine->workers; worker < engine->workers + engine->team.threads; worker++) {
        totals[SPIKES] += worker->spikes;
        totals[DIGEST] = (int64_t)((uint64_t)totals[DIGEST] + worker->digest);
        for (int i = 0; i < HEBB_MODEL_SUMS; i++)
            totals[SUMS + i] += worker->fired_sums[i];
        worker->spikes = 0;
        worker->digest = 0;
        memset(worker->fired_sums, 0, sizeof worker->fired_sums);
    }
    hebb_team_sum(&engine->team, totals, COUNT);
    HebbProgress *progress = &engine->progress;
    progress->spikes += progress->sums.spikes = totals[SPIKES];
    progress->digest += (uint64_t)totals[DIGEST];

    memcpy(progress->sums.fired, totals + SUMS, sizeof progress->sums.fired);
    memcpy(engine->votes, totals + VOTES, sizeof engine->votes);
    return totals[FAR] > 0;
}

static void check_storage(HebbEngine *engine) {
    if (isinf(engine->storage_limit) || engine->crowded || !engine->progress.pending ||
        !hebb_ranges_contain(&engine->plan->learning.steps, engine->progress.step - 1))
        return;
    hebb_wake_targets(engine);
    const int64_t count = hebb_awake_take(&engine->awake, engine->work);
    double demand = 0;
    for (int64_t i = 0; i < count; i++) {
        const double more = hebb_learning_demand(engine, engine->work[i]);
        demand += more;
        engine->largest_tile_bytes =
            fmax(engine->largest_tile_bytes, more + hebb_synapse_table_bytes(&engine->tables[engine->work[i]]));
        hebb_awake_add(&engine->awake, engine->work[i]);
    }
    int64_t most[2] = {(int64_t)engine->largest_tile_bytes, (int64_t)(engine->stored_bytes + demand)};
    const bool grows = hebb_team_total(&engine->team, demand > 0) > 0;
    for (int i = 0; grows && i < 2; i++)
        most[i] = hebb_team_max(&engine->team, most[i]);
    engine->largest_tile_bytes = (double)most[0];
    engine->wanted_bytes = (double)most[1] + hebb_tile_copies(engine->team.ranks) * (double)most[0];
    engine->crowded =
        grows && (engine->wanted_bytes > engine->storage_limit || (double)most[0] > HEBB_MOST_TILE_BYTES);
}

void hebb_engine_limit_storage(HebbEngine *engine, double bytes) {
    const double tile_bytes = hebb_learning_most_tile_bytes(engine->plan),
                 most = engine->stored_bytes +
                        ((double)engine->tiles + hebb_tile_copies(engine->team.ranks)) * tile_bytes;
    /* If everything fits, no step need be checked. */
    const bool may_outgrow = tile_bytes > 0 && (most > bytes || tile_bytes > HEBB_MOST_TILE_BYTES);
    engine->storage_limit = hebb_team_max(&engine->team, may_outgrow) ? bytes : INFINITY;
    check_storage(engine);
}

void hebb_engine_step(HebbEngine *engine) {
    const bool clears = engine->input.follows_schedule &&
                        hebb_schedule_clears(&engine->plan->schedule, engine->progress.step);
    if (clears || engine->plan->model->sums_before_firing)
        hebb_engine_settle(engine);
    double since = hebb_clock();
    if (clears)
        put_to_rest(engine);
    hebb_stimuli_prepare(engine);
    update_tiles(engine, engine->progress.pending ? HEBB_INTEGRATE | HEBB_FIRE : HEBB_FIRE);
    charge(&engine->times.update, &since);
    const bool has_far_spikes = hebb_exchange_begin(engine);
    charge(&engine->times.exchange, &since);
    const bool any_far_spikes = reduce_step(engine, has_far_spikes);
    charge(&engine->times.waiting, &since);
    hebb_exchange_finish(engine, any_far_spikes);
    charge(&engine->times.exchange, &since);
    engine->progress.pending = true;
    engine->progress.step++;
    check_storage(engine);
}

bool hebb_engine_is_at_rest(const HebbEngine *engine) {
    return hebb_team_total(&engine->team, engine->awake.count) == 0;
}

double hebb_engine_synapse_bytes(const HebbPlan *plan, double synapses) {
    /* As if spread evenly, which takes the most rows and blocks. */
    const double tiles = (double)(plan->network.primitives * plan->network.tiles);
    const double blocks = -tiles * tiles * expm1(-synapses / (tiles * tiles));
    const double possible_rows = tiles * (double)plan->network.total_cells;
    return 4 * synapses - 4 * possible_rows * expm1(-synapses / possible_rows) +
           blocks * (sizeof(HebbBlock) + sizeof(HebbLink));
}

double hebb_engine_bytes(const HebbPlan *plan, int64_t primitives, int ranks) {
    const HebbNetwork *network = &plan->network;
    const double tiles = (double)primitives * (double)network->tiles;
    const double record = (double)hebb_spikes_record_bytes(
        network->words, plan->model->graded ? hebb_tile_cells(network, 0) : 0);
    const bool hears_all = plan->pathway || plan->acts[HEBB_UNRELATED] || network->stored_synapses > 0 ||
                           network->layout.max_degree > 64;
    const double heard = hears_all && ranks > 1 ? (double)network->primitives * (double)network->tiles : 0;
    const double bookkeeping = 8.0 * (1 + 2 * network->words) + sizeof(HebbTouch) + 8 * sizeof(int32_t);
    const double bytes = (double)primitives * plan->fields * (double)plan->stride * sizeof(int32_t) +
                         tiles * (2 * record + bookkeeping) + heard * 5 * record;
    return bytes + (plan->pathway ? plan->pathway->bytes(plan, primitives) : 0);
}

double hebb_engine_wiring_bytes(const HebbPlan *plan, int64_t primitives) {
    const HebbNetwork *network = &plan->network;
    if (plan->pathway || network->stored_synapses == 0)
        return 0;
    return (double)(primitives * network->tiles) * (sizeof(HebbSynapseTable) + sizeof(HebbSynapseList)) +
           (double)primitives / (double)network->primitives *
               (hebb_engine_synapse_bytes(plan, network->stored_synapses) +
                network->stored_synapses * sizeof(HebbPackedSynapse));
}
