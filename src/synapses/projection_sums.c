#include "synapses/projection_sums.h"

#include "network/group.h"
#include "synapses/bundle_lists.h"
#include "synapses/state.h"

#define BASE 0x1p24

static void add_weight(HebbProjectionSum *sum, double weight) {
    for (size_t i = 0; i < HEBB_COUNT(sum->digits); i++) {
        const int64_t digit = (int64_t)weight;
        sum->digits[i] += digit;
        weight = (weight - (double)digit) * BASE;
    }
    sum->count++;
}

static void add_synapse(void *sum, const HebbSynapse *synapse) {
    add_weight(sum, hebb_synapse_weight(synapse));
}

/* Marks the chosen ones among the rank's cells of the receiving population, in a new array. */
static bool *mark_chosen(const HebbDomain *domain, const HebbBundle *bundle, const HebbRanges *cells) {
    bool *is_chosen = hebb_allocate(bundle->input->cells, sizeof *is_chosen);
    for (HebbGroupWalk walk = hebb_group_walk(domain, cells); hebb_group_next(&walk);) {
        int64_t local;
        hebb_domain_locate_cell(domain, bundle->set->to, walk.first, &local);
        for (int64_t i = 0; i < walk.end - walk.first; i++)
            is_chosen[local + i] = true;
    }
    return is_chosen;
}

static void sum_table(const HebbBundle *bundle, const HebbRowTable *table, const bool *is_chosen,
                      HebbProjectionSum *sum) {
    for (const HebbRowGroup *group = table->groups; group < HEBB_END(table->groups, table->group_count);
         group++) {
        const void *targets = hebb_group_targets(table, group);
        for (uint32_t i = 0; i < group->starts[group->rows]; i++)
            if (is_chosen[table->first + hebb_row_target(targets, table->is_wide, i)])
                add_weight(sum, hebb_bundle_value(bundle, hebb_group_weights(group)[i]) /
                                    hebb_bundle_unit(bundle));
    }
}

/* Not through hebb_bundle_list, which would give the tables columns. */
static void sum_rows(const HebbDomain *domain, const HebbBundle *bundle, const HebbRanges *cells,
                     HebbProjectionSum *sum) {
    bool *is_chosen = mark_chosen(domain, bundle, cells);
    for (int64_t t = 0; t < bundle->table_count; t++)
        sum_table(bundle, &bundle->tables[t], is_chosen, sum);
    free(is_chosen);
}

static bool has_one_weight(const HebbBundle *bundle) {
    return !bundle->is_kept && bundle->set->projection->weight.low == bundle->set->projection->weight.high;
}

static bool overlap(const HebbRanges *a, const HebbRanges *b) {
    for (const HebbRange *range = a->ranges; range < HEBB_END(a->ranges, a->count); range++) {
        const int64_t next = hebb_ranges_find(b, range->first);
        if (next < b->count && b->ranges[next].first < range->end)
            return true;
    }
    return false;
}

static HebbProjectionSum sum_projection(const HebbSynapses *synapses, const HebbBundle *bundle,
                                        const HebbRanges *chosen) {
    HebbProjectionSum sum = {.is_lasting = true};
    HebbRanges cells = {0};
    hebb_group_in_population(chosen, bundle->set->to, &cells);
    if (has_one_weight(bundle)) { /* there may be far too many to count */
        if (synapses->domain->team.rank == 0 && bundle->set->synapses > 0 &&
            overlap(&cells, &bundle->set->projection->to))
            add_weight(&sum, bundle->same_value / hebb_bundle_unit(bundle));
    } else if (bundle->form == HEBB_IN_ROWS) {
        sum_rows(synapses->domain, bundle, &cells, &sum);
    } else {
        for (HebbGroupWalk walk = hebb_group_walk(synapses->domain, &cells); hebb_group_next(&walk);)
            hebb_bundle_list(synapses, bundle->index, walk.local_tile, (HebbSink){add_synapse, &sum});
    }
    hebb_ranges_free(&cells);
    return sum;
}

void hebb_projection_means(const HebbSynapses *synapses, const HebbRanges *cells, HebbProjectionSum *own,
                           double *means) {
    const HebbNetwork *network = synapses->network;
    for (int64_t i = 0; i < network->projection_count; i++) {
        const HebbBundle *bundle = &synapses->bundles[network->projections[i].set];
        if (!network->projections[i].is_plain && (bundle->is_kept || !own[i].is_lasting))
            own[i] = sum_projection(synapses, bundle, cells);
    }
    HebbProjectionSum *all = hebb_duplicate(own, network->projection_count, sizeof *own);
    hebb_team_sum(&synapses->domain->team, (int64_t *)all,
                  network->projection_count * (int64_t)(sizeof *all / sizeof(int64_t)));
    for (int64_t i = 0; i < network->projection_count; i++) {
        const int64_t *digits = all[i].digits;
        const double sum = (double)digits[0] + ((double)digits[1] + (double)digits[2] / BASE) / BASE;
        means[i] = all[i].count > 0 ? sum / (double)all[i].count : NAN;
    }
    free(all);
}
