#include "synapses/builder.h"

#include <omp.h>
#include <string.h>

#include "network/projector.h"
#include "network/wiring.h"
#include "synapses/corrections.h"
#include "synapses/lesion.h"
#include "synapses/set_plan.h"
#include "synapses/state.h"

enum {
    BATCH = 1 << 16,  /* synapses that a thread draws, or that a rank sends, in one round */
    DENSE_BLOCK = 256 /* synapses for each pair of tiles, above which imported wiring goes to blocks */
};

HebbBuilder hebb_builder_begin(HebbSynapses *synapses, uint64_t wiring_seed) {
    hebb_synapses_clear(synapses, wiring_seed);
    for (int set = 0; set < synapses->network->set_count; set++)
        hebb_bundle_open(synapses, set, hebb_set_form(synapses->plan, set), false);
    return (HebbBuilder){.synapses = synapses,
                         .given = hebb_allocate(synapses->network->set_count, sizeof(int64_t)),
                         .alltoall = hebb_alltoall_open(&synapses->domain->team, sizeof(HebbSynapse))};
}

/* What was in rows stays so if it can: a file's delays are known only from the synapses themselves. */
void hebb_builder_expect(HebbBuilder *builder, int set) {
    HebbSynapses *synapses = builder->synapses;
    if (!builder->given[set] &&
        (synapses->bundles[set].form != HEBB_IN_BLOCKS || hebb_set_can_be_in_rows(synapses->plan, set)))
        hebb_bundle_open(synapses, set, HEBB_IN_ROWS, true);
    builder->given[set] = true;
}

static int64_t find_tile(const HebbNetwork *network, int64_t cell, int64_t *first, int64_t *end) {
    int index;
    const int64_t tile = hebb_cell_tile(network, cell, &index);
    *first = cell - index;
    *end = *first + hebb_tile_cells(network, tile);
    return tile;
}

static void keep_for_block(HebbBuilder *builder, const HebbSynapse *synapse) {
    const HebbSynapses *synapses = builder->synapses;
    if (!builder->lists)
        builder->lists = hebb_allocate(synapses->domain->tiles, sizeof *builder->lists);
    if (synapse->source < builder->source_first || synapse->source >= builder->source_end)
        builder->source_tile =
            find_tile(synapses->network, synapse->source, &builder->source_first, &builder->source_end);
    if (synapse->target < builder->target_first || synapse->target >= builder->target_end)
        hebb_domain_locate(
            synapses->domain,
            find_tile(synapses->network, synapse->target, &builder->target_first, &builder->target_end),
            &builder->target_local);
    const int64_t row = hebb_packed_row(hebb_block_key_of(builder->source_tile, synapse->set),
                                        (int)(synapse->source - builder->source_first), synapse->inhibitory);
    *hebb_synapse_list_extend(&builder->lists[builder->target_local], 1) =
        (HebbPackedSynapse){row | (synapse->target - builder->target_first), synapse->weight};
}

/* Stages a synapse if it belongs in this rank's rows. */
static bool stage(const HebbSynapses *synapses, HebbStaging *staging, const HebbSynapse *synapse,
                  const HebbRowState *state) {
    HebbBundle *bundle = &synapses->bundles[synapse->set];
    int64_t local;
    if (bundle->form != HEBB_IN_ROWS ||
        hebb_domain_locate_cell(synapses->domain, bundle->set->to, synapse->target, &local) !=
            synapses->domain->team.rank)
        return false;
    hebb_staging_add(staging, synapses->network, bundle, synapse, local, state);
    return true;
}

void hebb_builder_keep(HebbBuilder *builder, const HebbSynapse *synapse, const HebbRowState *state) {
    const HebbSynapses *synapses = builder->synapses;
    if (synapses->bundles[synapse->set].form == HEBB_IN_BLOCKS ||
        !stage(synapses, &synapses->scratch->staging, synapse, state))
        keep_for_block(builder, synapse);
}

/* One round of delivery. Returns whether any rank has more to add. */
static bool deliver_batch(HebbBuilder *builder, bool has_more) {
    hebb_alltoall_deliver(&builder->alltoall);
    const HebbSynapse *received = builder->alltoall.received;
    for (int64_t i = 0; i < builder->alltoall.received_count; i++)
        hebb_builder_keep(builder, &received[i], NULL);
    builder->queued = 0;
    return hebb_team_total(&builder->synapses->domain->team, has_more) > 0;
}

static void send(HebbBuilder *builder, const HebbSynapse *synapse) {
    const HebbDomain *domain = builder->synapses->domain;
    const bool is_at_hand = synapse->target >= builder->target_first && synapse->target < builder->target_end;
    const int owner = domain->team.ranks == 1 || is_at_hand ? domain->team.rank
                                                            : hebb_domain_cell_owner(domain, synapse->target);
    if (owner == domain->team.rank)
        hebb_builder_keep(builder, synapse, NULL);
    else
        *(HebbSynapse *)hebb_alltoall_add(&builder->alltoall, owner, 1) = *synapse;
}

void hebb_builder_add(HebbBuilder *builder, const HebbSynapse *synapse) {
    send(builder, synapse);
    if (builder->synapses->domain->team.ranks > 1 && ++builder->queued == BATCH)
        deliver_batch(builder, true);
}

void hebb_builder_pause(HebbBuilder *builder) {
    for (bool busy = builder->synapses->domain->team.ranks > 1; busy;)
        busy = deliver_batch(builder, false);
}

/* ---- Drawing ---- */

/* One thread's part. It stages what belongs in this rank's rows. The first thread sends the rest at once, and
 * that of the others after the round. */
typedef struct {
    _Alignas(64) HebbBuilder *builder;
    int thread;
    HebbDraw draw;
    HebbSynapse *others;
    int64_t count, capacity;
} Drawer;

static void take_drawn(void *context, const HebbSynapse *synapse) {
    Drawer *drawer = context;
    const HebbSynapses *synapses = drawer->builder->synapses;
    if (drawer->builder->given[synapse->set] ||
        stage(synapses, &synapses->scratch[drawer->thread].staging, synapse, NULL))
        return;
    if (drawer->thread == 0) {
        send(drawer->builder, synapse);
        return;
    }
    if (drawer->count == drawer->capacity)
        drawer->others = hebb_grow(drawer->others, &drawer->capacity, drawer->count + 1, sizeof *synapse);
    drawer->others[drawer->count++] = *synapse;
}

/* With no projector, it draws the wiring. */
static void draw_cells(Drawer *drawer, const HebbProjector *projector, HebbRange cells) {
    if (projector)
        hebb_projector_draw(projector, cells, drawer->draw.sink);
    for (int64_t cell = cells.first; !projector && cell < cells.end; cell++)
        drawer->draw.network->rule->draw(&drawer->draw, cell);
}

static void seal(HebbSynapses *synapses, bool is_last) {
    for (int thread = 0; thread < synapses->domain->team.threads; thread++)
        hebb_staging_seal(&synapses->scratch[thread].staging, is_last);
}

/* Each cell of these local tiles draws. A round takes whole tiles,
 * so that the groups from them are complete. */
static void draw_in_rounds(Drawer *drawers, int threads, const HebbProjector *projector, HebbRange tiles,
                           double synapses_per_tile, bool seals) {
    HebbBuilder *builder = drawers->builder;
    HebbSynapses *synapses = builder->synapses;
    const int64_t each = 1 + (int64_t)(BATCH / (synapses_per_tile + 1));
    for (bool busy = true; busy;) {
        const int64_t count = hebb_min(each * threads, tiles.end - tiles.first);
#pragma omp parallel for num_threads(threads) schedule(static) if (threads > 1)
        for (int thread = 0; thread < threads; thread++) {
            for (int64_t i = hebb_share(count, thread, threads); i < hebb_share(count, thread + 1, threads);
                 i++) {
                const int64_t tile = hebb_domain_tile(synapses->domain, tiles.first + i),
                              first = hebb_tile_first_cell(synapses->network, tile);
                draw_cells(
                    &drawers[thread], projector,
                    (HebbRange){.first = first, .end = first + hebb_tile_cells(synapses->network, tile)});
            }
            if (seals)
                hebb_staging_seal(&synapses->scratch[thread].staging, false);
        }
        tiles.first += count;
        for (Drawer *drawer = drawers; drawer < drawers + threads; drawer++->count = 0)
            for (int64_t i = 0; i < drawer->count; i++)
                send(builder, &drawer->others[i]);
        busy = deliver_batch(builder, tiles.first < tiles.end);
        if (seals)
            seal(synapses, false);
    }
}

static void take_corrected(void *drawer, const HebbSynapse *synapse) {
    HebbSynapse corrected = *synapse;
    const HebbSynapses *synapses = ((Drawer *)drawer)->builder->synapses;
    hebb_corrections_apply(&synapses->bundles[synapse->set], synapses->domain, &corrected);
    take_drawn(drawer, &corrected);
}

/* Each thread draws just what it keeps: by the receivers, or else from windows. */
static void draw_share(Drawer *drawer, const HebbBundle *bundle, const HebbProjector *projector) {
    const HebbSynapses *synapses = drawer->builder->synapses;
    HebbStaging *staging = &synapses->scratch[drawer->thread].staging;
    const int64_t share = drawer->thread,
                  end = hebb_min((share + 1) * bundle->input->share_cells, bundle->input->cells);
    for (int64_t local = share * bundle->input->share_cells; !bundle->windows.hits && local < end;) {
        const HebbRange run =
            hebb_domain_run(synapses->domain, bundle->set->to, (HebbRange){.first = local, .end = end});
        draw_cells(drawer, projector, run);
        local += run.end - run.first;
    }
    const HebbRanges *from = bundle->windows.hits ? &bundle->set->projection->from : &(HebbRanges){0};
    for (int64_t i = 0, tile = -1; i < from->count; i++) {
        for (int64_t sender = from->ranges[i].first; sender < from->ranges[i].end; sender++) {
            const int64_t before = tile;
            if ((tile = hebb_cell_tile(synapses->network, sender, &(int){0})) != before)
                hebb_staging_seal(staging, false);
            for (int64_t p = bundle->share_pieces[share]; p < bundle->share_pieces[share + 1]; p++)
                hebb_windows_list(&bundle->windows, sender, bundle->pieces[p].cells,
                                  (HebbSink){bundle->corrections ? take_corrected : take_drawn, drawer});
        }
    }
    hebb_staging_seal(staging, true);
}

static void draw_set(Drawer *drawers, int threads, int set, const HebbProjector *projector) {
    const HebbSynapses *synapses = drawers->builder->synapses;
    const HebbNetwork *network = synapses->network;
    const HebbBundle *bundle = &synapses->bundles[set];
    const bool by_receiver =
                   projector ? projector->own == &projector->projection->to : network->draws_by_receiver,
               is_own = !projector || !projector->projection->is_plain;
    if (bundle->form == HEBB_IN_ROWS && is_own && (by_receiver || bundle->windows.hits)) {
#pragma omp parallel for num_threads(threads) schedule(static) if (threads > 1)
        for (int share = 0; share < synapses->domain->team.threads; share++)
            draw_share(&drawers[share], bundle, projector);
        return;
    }
    const HebbRanges *own = projector
                                ? projector->own
                                : &(HebbRanges){&(HebbRange){.first = 0, .end = network->total_cells}, 1, 1};
    if (own->count == 0)
        return;
    const HebbRange tiles = {
        .first = hebb_domain_tiles_before(synapses->domain, hebb_cell_primitive(network, own->ranges->first)),
        .end = hebb_domain_tiles_before(
            synapses->domain, hebb_cell_primitive(network, own->ranges[own->count - 1].end - 1) + 1)};
    const double each = (projector ? projector->projection->synapses : network->sets[set].synapses) /
                        (double)hebb_ranges_size(own);
    draw_in_rounds(drawers, threads, projector, tiles, each * HEBB_TILE_CELLS, is_own);
}

static void draw_all(HebbBuilder *builder) {
    const HebbSynapses *synapses = builder->synapses;
    const HebbNetwork *network = synapses->network;
    const int threads = synapses->domain->team.threads;
    const bool draws_wiring = network->rule->draw && !synapses->plan->pathway &&
                              (!builder->given[HEBB_SET_WIRING] || hebb_network_is_generated(network));
    Drawer *drawers = hebb_map(threads, sizeof *drawers);
    for (int thread = 0; thread < threads; thread++) {
        drawers[thread] =
            (Drawer){.builder = builder, .thread = thread, .draw = {.sink = {take_drawn, &drawers[thread]}}};
        if (draws_wiring)
            drawers[thread].draw = hebb_draw_begin(network, synapses->seed, drawers[thread].draw.sink,
                                                   thread > 0 ? &drawers->draw : NULL);
    }
    if (draws_wiring)
        draw_set(drawers, threads, HEBB_SET_WIRING, NULL);
    for (const HebbProjection *projection = network->projections;
         projection < HEBB_END(network->projections, network->projection_count); projection++) {
        if (builder->given[projection->set] || projection->rule == HEBB_PROJECT_FILE ||
            synapses->bundles[projection->set].form == HEBB_IN_WINDOWS)
            continue;
        HebbProjector projector = hebb_projector_open(network, projection, synapses->seed);
        draw_set(drawers, threads, projection->set, &projector);
        hebb_projector_close(&projector);
    }
    for (int thread = 0; thread < threads; thread++) {
        hebb_draw_end(&drawers[thread].draw);
        free(drawers[thread].others);
    }
    hebb_unmap(drawers, threads, sizeof *drawers);
}

/* A set stays in blocks if a checkpoint gave it so. */
static void agree_on_given(HebbBuilder *builder) {
    HebbSynapses *synapses = builder->synapses;
    const int count = synapses->network->set_count;
    int64_t *found = hebb_allocate(INT64_C(2) * count, sizeof *found), *in_blocks = found + count;
    for (int64_t tile = 0; synapses->has_stored && tile < synapses->domain->tiles; tile++)
        for (uint32_t b = 0; b < synapses->tables[tile].block_count; b++)
            in_blocks[hebb_block_set(&synapses->tables[tile].blocks[b])] = true;
    memcpy(found, builder->given, (size_t)count * sizeof *found);
    hebb_team_sum(&synapses->domain->team, found, INT64_C(2) * count);
    for (int set = 0; set < count; set++) {
        if (in_blocks[set])
            hebb_bundle_open(synapses, set, HEBB_IN_BLOCKS, true);
        else if (found[set])
            hebb_builder_expect(builder, set);
        builder->given[set] |= in_blocks[set];
    }
    free(found);
}

/* A set that a checkpoint gave as corrections stays in windows if it can. Otherwise its rows are drawn with
 * them, and are kept from then on. */
static void agree_on_corrected(const HebbBuilder *builder) {
    HebbSynapses *synapses = builder->synapses;
    for (int set = 0; set < synapses->network->set_count; set++) {
        HebbBundle *bundle = &synapses->bundles[set];
        HebbCorrections *corrections = bundle->corrections;
        if (builder->given[set] || !bundle->windows.hits ||
            !hebb_team_max(&synapses->domain->team, corrections != NULL))
            continue;
        bundle->corrections = NULL;
        hebb_bundle_open(synapses, set,
                         hebb_set_can_be_in_windows(synapses->plan, set) ? HEBB_IN_WINDOWS : HEBB_IN_ROWS,
                         true);
        bundle->corrections = corrections;
    }
}

/* ---- The form of imported wiring ---- */

/* How a file's synapses are spread shows only as they are read. Blocks are faster than rows if they crowd
 * into few pairs of tiles. Collective. */
static bool is_dense(const HebbSynapses *synapses, HebbCrowding own) {
    int64_t counts[] = {own.synapses, own.pairs, own.delayed};
    hebb_team_sum(&synapses->domain->team, counts, HEBB_COUNT(counts));
    return counts[2] == 0 && counts[0] > DENSE_BLOCK * counts[1];
}

static void move_to_block(void *context, const HebbSynapse *local) {
    HebbBuilder *builder = context;
    const HebbDomain *domain = builder->synapses->domain;
    HebbSynapse synapse = *local;
    synapse.target =
        hebb_domain_primitive(domain, local->target / domain->network->cells) * domain->network->cells +
        local->target % domain->network->cells;
    keep_for_block(builder, &synapse);
}

/* Returns whether it has moved the wiring. */
static bool move_to_blocks_if_dense(HebbBuilder *builder) {
    HebbSynapses *synapses = builder->synapses;
    HebbStaging *staging = &synapses->scratch->staging;
    const HebbBundle *bundle = &synapses->bundles[HEBB_SET_WIRING];
    if (bundle->form != HEBB_IN_ROWS || !bundle->set->is_imported ||
        !hebb_set_prefers_dense_blocks(synapses->plan, HEBB_SET_WIRING) ||
        !is_dense(synapses, hebb_staging_crowding(staging, bundle)))
        return false;
    hebb_staging_take(staging, synapses->network, bundle, (HebbSink){move_to_block, builder});
    hebb_bundle_open(synapses, HEBB_SET_WIRING, HEBB_IN_BLOCKS, true);
    return true;
}

static int64_t source_tile_of(const HebbPackedSynapse *synapse) {
    return hebb_block_source(&(HebbBlock){.key = synapse->key >> HEBB_PACKED_BLOCK_SHIFT});
}

/* The lists hold nothing but the wiring until the projections are drawn. */
static HebbCrowding crowding_in_lists(const HebbBuilder *builder) {
    const HebbDomain *domain = builder->synapses->domain;
    int64_t *seen_by = hebb_allocate(domain->network->total_tiles, sizeof *seen_by);
    HebbCrowding crowding = {0};
    for (int64_t tile = 0; builder->lists && tile < domain->tiles; tile++) {
        const HebbSynapseList list = builder->lists[tile];
        crowding.synapses += list.count;
        for (int64_t i = 0; i < list.count; i++) {
            int64_t *seen = &seen_by[source_tile_of(&list.synapses[i])];
            if (*seen != tile + 1) {
                *seen = tile + 1;
                crowding.pairs++;
            }
        }
    }
    free(seen_by);
    return crowding;
}

static void move_back_to_rows(HebbBuilder *builder) {
    HebbSynapses *synapses = builder->synapses;
    const HebbNetwork *network = synapses->network;
    hebb_bundle_open(synapses, HEBB_SET_WIRING, HEBB_IN_ROWS, false);
    for (int64_t tile = 0; builder->lists && tile < synapses->domain->tiles; tile++) {
        const HebbSynapseList list = builder->lists[tile];
        const int64_t first_target = hebb_tile_first_cell(network, hebb_domain_tile(synapses->domain, tile));
        for (const HebbPackedSynapse *at = list.synapses; at < HEBB_END(list.synapses, list.count); at++) {
            const HebbSynapse synapse = {.source = hebb_tile_first_cell(network, source_tile_of(at)) +
                                                   (at->key >> 9 & 255),
                                         .target = first_target + (at->key & 255),
                                         .weight = at->weight,
                                         .set = HEBB_SET_WIRING,
                                         .inhibitory = at->key >> 8 & 1};
            hebb_builder_keep(builder, &synapse, NULL);
        }
        free(list.synapses);
    }
    free(builder->lists);
    builder->lists = NULL;
}

void hebb_builder_guess_form(HebbBuilder *builder) {
    if (!builder->synapses->network->sets[HEBB_SET_WIRING].has_delays)
        builder->has_guessed_blocks = move_to_blocks_if_dense(builder);
}

static void settle_form(HebbBuilder *builder) {
    if (!builder->has_guessed_blocks)
        move_to_blocks_if_dense(builder);
    else if (!is_dense(builder->synapses, crowding_in_lists(builder)))
        move_back_to_rows(builder);
}

/* ---- Finishing ---- */

HebbStatus hebb_builder_finish(HebbBuilder *builder) {
    HebbSynapses *synapses = builder->synapses;
    settle_form(builder);
    seal(synapses, true);
    agree_on_given(builder);
    agree_on_corrected(builder);
    draw_all(builder);
    seal(synapses, true);
    const bool lesion = synapses->network->lesion.is_given && !builder->given[HEBB_SET_WIRING];
    if (lesion && !builder->lists)
        builder->lists = hebb_allocate(synapses->domain->tiles, sizeof *builder->lists);
    if (lesion)
        hebb_lesion(synapses->domain, builder->lists);
    const int64_t tiles = builder->lists ? synapses->domain->tiles : 0;
    synapses->has_stored |= tiles > 0;
#pragma omp parallel for num_threads(synapses->domain->team.threads)                                         \
    schedule(dynamic, 4) if (synapses->domain->team.threads > 1)
    for (int64_t tile = 0; tile < tiles; tile++) {
        hebb_synapse_list_sort(&builder->lists[tile]);
        hebb_synapse_table_add(&synapses->tables[tile], synapses->network,
                               hebb_domain_tile(synapses->domain, tile), &builder->lists[tile]);
        free(builder->lists[tile].synapses);
        builder->lists[tile].synapses = NULL;
    }
    hebb_builder_abandon(builder);
    return hebb_synapses_connect(synapses);
}

void hebb_builder_abandon(HebbBuilder *builder) {
    seal(builder->synapses, true);
    for (int64_t tile = 0; builder->lists && tile < builder->synapses->domain->tiles; tile++)
        free(builder->lists[tile].synapses);
    free(builder->lists);
    free(builder->given);
    hebb_alltoall_close(&builder->alltoall);
}
