#include "synapses/bundle_setup.h"

#include <inttypes.h>

#include "config/limits.h"
#include "synapses/corrections.h"
#include "synapses/set_plan.h"
#include "synapses/state.h"

static HebbPushedInput *open_input(HebbSynapses *synapses, int set) {
    const HebbPopulation *population = synapses->network->sets[set].to;
    HebbPushedInput *input = &synapses->inputs[population - synapses->network->populations];
    input->cells = hebb_domain_cells(synapses->domain, population);
    input->share_cells = hebb_domain_share_cells(synapses->domain, population);
    return input;
}

static void open_tables(HebbBundle *bundle, int shares, bool has_weights) {
    const int64_t share_cells = bundle->input->share_cells, cells = bundle->input->cells;

    bundle->tables_per_share = hebb_divide_up(share_cells, hebb_most_table_cells(bundle->set));
    bundle->table_cells = hebb_divide_up(share_cells, bundle->tables_per_share);
    bundle->tables =
        hebb_allocate(bundle->table_count = shares * bundle->tables_per_share, sizeof *bundle->tables);
    for (int64_t t = 0; t < bundle->table_count; t++) {
        const int64_t share = t / bundle->tables_per_share,
                      first = hebb_min(
                          share * share_cells + t % bundle->tables_per_share * bundle->table_cells, cells);
        bundle->tables[t] = (HebbRowTable){
            .first = first,
            .cells = hebb_max(
                0, hebb_min(hebb_min(first + bundle->table_cells, (share + 1) * share_cells), cells) - first),
            .is_wide = bundle->table_cells > HEBB_NARROW_TABLE_CELLS,
            .has_weights = has_weights};
    }
}

static void find_pieces(HebbBundle *bundle, const HebbDomain *domain) {
    const HebbRanges *to = &bundle->set->projection->to;
    int64_t count = 0, capacity = 0;
    bundle->share_pieces = hebb_allocate(domain->team.threads + 1, sizeof *bundle->share_pieces);
    for (int64_t share = 0, local = 0; share < domain->team.threads; bundle->share_pieces[++share] = count) {
        for (const int64_t end = hebb_min((share + 1) * bundle->input->share_cells, bundle->input->cells);
             local < end;) {
            const HebbRange run =
                hebb_domain_run(domain, bundle->set->to, (HebbRange){.first = local, .end = end});
            for (int64_t i = hebb_ranges_find(to, run.first); i < to->count && to->ranges[i].first < run.end;
                 i++) {
                const HebbRange cells = {.first = hebb_max(run.first, to->ranges[i].first),
                                         .end = hebb_min(run.end, to->ranges[i].end)};
                bundle->pieces = hebb_grow(bundle->pieces, &capacity, count + 1, sizeof *bundle->pieces);
                bundle->pieces[count++] = (HebbPiece){cells, local + cells.first - run.first};
            }
            local += run.end - run.first;
        }
    }
}

static bool has_rule(const HebbBundle *bundle) {
    return bundle->form == HEBB_IN_ROWS && bundle->plan->changes && bundle->learning->rule;
}

static void open_traces(HebbBundle *bundle, double step_ms) {
    if (!has_rule(bundle))
        return;
    bundle->traces = hebb_allocate(bundle->input->cells, sizeof *bundle->traces);
    bundle->sender_decay = hebb_decay_create(bundle->plan->needs.sender_ms / step_ms);
    bundle->receiver_decay = hebb_decay_create(bundle->plan->needs.receiver_ms / step_ms);
}

static void close_traces(HebbBundle *bundle) {
    free(bundle->traces);
    free(bundle->sender_decay.table);
    free(bundle->receiver_decay.table);
}

static bool needs_columns(const HebbBundle *bundle) {
    return has_rule(bundle) && bundle->learning->rule->on_receiver;
}

void hebb_bundle_open(HebbSynapses *synapses, int set, HebbForm form, bool is_kept) {
    const HebbSynapsePlan *plan = synapses->plan;
    const HebbProjection *projection = synapses->network->sets[set].projection;
    HebbBundle *bundle = &synapses->bundles[set];
    hebb_bundle_close(bundle);
    if (form == HEBB_IN_BLOCKS)
        return;
    *bundle = (HebbBundle){.index = set,
                           .set = &synapses->network->sets[set],
                           .plan = &plan->sets[set],
                           .learning = &plan->learning.sets[set],
                           .input = open_input(synapses, set),
                           .form = form,
                           .cells = hebb_set_input(plan, set)};
    bundle->is_kept = is_kept || hebb_set_is_kept(plan, set);
    bundle->has_states = form == HEBB_IN_ROWS && hebb_set_has_states(plan, set);
    open_traces(bundle, synapses->network->job->step_ms);
    if (projection && !bundle->set->is_imported) {
        const HebbSynapse any = hebb_projection_synapse(synapses->network, projection, 0, 0, 0);
        bundle->same_value = hebb_bundle_value(bundle, hebb_bundle_store(bundle, &any));
        bundle->weight = (int64_t)bundle->same_value;
    }
    if (projection && projection->has_windows) {
        bundle->windows = hebb_windows_create(synapses->network, projection, synapses->seed);
        bundle->density =
            bundle->set->synapses / fmax(1, bundle->set->senders * (double)hebb_ranges_size(&projection->to));
        find_pieces(bundle, synapses->domain);
    }
    if (form == HEBB_IN_ROWS)
        open_tables(bundle, synapses->domain->team.threads,
                    bundle->is_kept || !hebb_set_has_one_weight(bundle->set));
}

void hebb_bundle_close(HebbBundle *bundle) {
    for (int64_t t = 0; t < bundle->table_count; t++)
        hebb_row_table_empty(&bundle->tables[t]);
    close_traces(bundle);
    hebb_windows_free(&bundle->windows);
    hebb_corrections_free(bundle->corrections);
    hebb_corrections_free(bundle->kept_corrections);
    free(bundle->tables);
    free(bundle->kept_weights);
    free(bundle->pieces);
    free(bundle->share_pieces);
    *bundle = (HebbBundle){0};
}

/* The greatest sum of the sizes of the weights into one cell. */
static double largest_sum(const HebbBundle *bundle, const HebbRowTable *table) {
    double *sums = hebb_allocate(table->cells, sizeof *sums), largest = 0;
    for (const HebbRowGroup *group = table->groups; group < HEBB_END(table->groups, table->group_count);
         group++) {
        const void *targets = hebb_group_targets(table, group);
        for (uint32_t i = 0; i < group->starts[group->rows]; i++) {
            double *sum = &sums[hebb_row_target(targets, table->is_wide, i)];
            *sum += fmax(fabs(hebb_bundle_value(bundle, hebb_group_weights(group)[i])) / HEBB_REAL_UNIT,
                         bundle->plan->needs.most_weight);
            largest = *sum > largest ? *sum : largest;
        }
    }
    free(sums);
    return largest;
}

HebbStatus hebb_bundle_connect(HebbSynapses *synapses, HebbBundle *bundle) {
    const HebbTeam *team = &synapses->domain->team;
    int64_t least = HEBB_MAX_DELAY, most = 0;
    double sum = 0;
    if (bundle->form == HEBB_IN_WINDOWS) {
        least = most = (int64_t)bundle->set->projection->delay.low;
    } else {
        hebb_windows_free(&bundle->windows);
        hebb_corrections_free(bundle->corrections); /* the rows have taken them in */
        bundle->corrections = NULL;
#pragma omp parallel for num_threads(team->threads) reduction(min                                            \
                                                              : least)                                       \
    reduction(max                                                                                            \
              : most, sum) if (team->threads > 1)
        for (int64_t t = 0; t < bundle->table_count; t++) {
            HebbRowTable *table = &bundle->tables[t];
            hebb_row_table_index(table);
            if (needs_columns(bundle))
                hebb_row_table_add_columns(table);
            for (int64_t g = 0; g < table->group_count; g++) {
                least = hebb_min(least, (uint16_t)table->groups[g].key);
                most = hebb_max(most, (uint16_t)table->groups[g].key);
            }
            sum = bundle->is_kept && bundle->cells.is_real ? fmax(sum, largest_sum(bundle, table)) : sum;
        }
    }

    bundle->delays = (HebbRange){.first = -hebb_team_max(team, -least), .end = hebb_team_max(team, most) + 1};
    const double largest = (double)hebb_team_max(team, (int64_t)sum),
                 limit = HEBB_MOST_INPUT / 16 / synapses->network->set_count;
    if (largest <= limit || !bundle->set->is_imported)
        return HEBB_OK;
    return hebb_fail_at(
        bundle->set->projection ? bundle->set->projection->given->place : synapses->network->place,
        "the sizes of the weights into one cell add up to %.0f, and the limit is %.0f; use smaller weights",
        largest, limit);
}
