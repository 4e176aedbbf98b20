#include "synapses/plasticity.h"

#include <string.h>

enum { BATCH = 256, FETCHED_LINES = 6 };

void hebb_plasticity_restart(HebbBundle *bundle) {
    if (bundle->traces)
        memset(bundle->traces, 0, (size_t)bundle->input->cells * sizeof *bundle->traces);
    for (const HebbRowTable *table = bundle->tables;
         bundle->has_states && table < HEBB_END(bundle->tables, bundle->table_count); table++)
        for (const HebbRowGroup *group = table->groups; group < HEBB_END(table->groups, table->group_count);
             group++)
            memset(group->states, 0, group->rows * sizeof *group->states);
}

static double left_after(double steps, double time_constant) {
    return time_constant > 0 ? hebb_exp(-steps / time_constant) : 0;
}

/* Tsodyks, Uziel and Markram (2000): a spike makes resources active;
 * they become inactive, and then recover. */
static double release(const HebbShortTerm *given, HebbRowState *state, double steps) {
    const double active = left_after(steps, given->inactivation),
                 inactive = left_after(steps, given->recovery), gap = given->recovery - given->inactivation,
                 passed = fabs(gap) > 1e-6 * given->recovery ? (inactive - active) * given->recovery / gap
                                                             : inactive * steps / given->recovery;
    const double use = given->use + state->use * left_after(steps, given->facilitation) * (1 - given->use);
    state->inactive = hebb_floored(state->inactive * inactive + state->active * passed);
    const double released = use * fmax(0, 1 - state->active * active - state->inactive);
    state->active = hebb_floored(state->active * active + released);
    state->use = (float)use;
    return released;
}

double hebb_plasticity_arrive(const HebbBundle *bundle, HebbRowState *state, int64_t step) {
    const double share = bundle->plan->has_short_term
                             ? release(&bundle->plan->short_term, state, (double)(step + 1 - state->steps))
                             : 1;
    if (bundle->traces)
        state->trace = 1 + hebb_trace_on(&bundle->sender_decay, state->trace, state->steps, step);
    state->steps = step + 1;
    return share;
}

void hebb_plasticity_note_receivers(const HebbBundle *bundle, const int64_t *local_cells, int count,
                                    int64_t step) {
    for (int i = 0; i < count; i++) {
        HebbTrace *trace = &bundle->traces[local_cells[i]];
        trace->value = 1 + hebb_trace_on(&bundle->receiver_decay, trace->value, trace->steps, step);
        trace->steps = step + 1;
    }
}

static inline void store(bool is_real, HebbStoredWeight *weight, double value) {
    if (is_real)
        weight->real = (float)(fabs(value) < HEBB_LEAST_TRACE ? 0 : value);
    else
        weight->fixed = (int32_t)(value + (value < 0 ? -0.5 : 0.5));
}

typedef struct {
    HebbStoredWeight *places[BATCH];
    double weights[BATCH];
    float traces[BATCH];
    bool inhibitory[BATCH];
} Batch;

static void change(const HebbBundle *bundle, void (*rule)(const HebbLearningRow *), Batch *batch, int count) {
    const bool is_real = bundle->cells.is_real;
    for (int i = 0; i < count; i++)
        batch->weights[i] = is_real ? (double)batch->places[i]->real : (double)batch->places[i]->fixed;
    rule(&(HebbLearningRow){bundle->learning->parameters, bundle->plan->rate, hebb_bundle_unit(bundle), count,
                            batch->weights, batch->inhibitory, batch->traces});
    for (int i = 0; i < count; i++)
        store(is_real, batch->places[i], batch->weights[i]);
}

void hebb_plasticity_on_sender(const HebbBundle *bundle, const HebbRowTable *table, const HebbRowGroup *group,
                               int row, int64_t step) {
    const void *targets = hebb_group_targets(table, group);
    const HebbTrace *traces = bundle->traces + table->first;
    const HebbDecay decay = bundle->receiver_decay;
    HebbStoredWeight *weights = hebb_group_weights(group);
    Batch batch;
    memset(batch.inhibitory, group->inhibitory, sizeof batch.inhibitory);
    for (size_t at = group->starts[row], end = group->starts[row + 1]; at < end;) {
        int count = 0;
        for (; count < BATCH && at < end; count++, at++) {
            const HebbTrace *trace = &traces[hebb_row_target(targets, table->is_wide, at)];
            batch.places[count] = weights + at;
            batch.traces[count] = hebb_trace_on(&decay, trace->value, trace->steps, step);
        }
        change(bundle, bundle->learning->rule->on_sender, &batch, count);
    }
}

typedef struct {
    const HebbRowGroup *groups;
    const HebbColumnEntry *first, *end;
} Column;

/* A column is short and far away, so all are fetched first, and a batch runs on from one to the next. */
void hebb_plasticity_on_receivers(const HebbBundle *bundle, const int64_t *local_cells, int count,
                                  int64_t step) {
    const HebbDecay decay = bundle->sender_decay;
    Column columns[HEBB_MOST_RECEIVERS];
    for (int i = 0; i < count; i++) {
        const HebbRowTable *table = hebb_bundle_table(bundle, local_cells[i]);
        const int64_t *starts = table->column_starts + local_cells[i] - table->first;
        columns[i] = (Column){table->groups, table->columns + starts[0], table->columns + starts[1]};
        for (int line = 0; line < FETCHED_LINES; line++)
            __builtin_prefetch(columns[i].first +
                               hebb_min(starts[1] - starts[0], line * 64 / (int)sizeof(HebbColumnEntry)));
    }
    Batch batch;
    int filled = 0;
    for (int i = 0; i < count; i++) {
        const Column column = columns[i];
        for (const HebbColumnEntry *entry = column.first; entry < column.end; entry++) {
            const HebbRowGroup *group = &column.groups[entry->row >> 8];
            const HebbRowState *state = &group->states[entry->row & 255];
            __builtin_prefetch(batch.places[filled] = hebb_group_weights(group) + entry->index, 1);
            batch.traces[filled] = hebb_trace_on(&decay, state->trace, state->steps, step);
            batch.inhibitory[filled] = group->inhibitory;
            if (++filled == BATCH) {
                change(bundle, bundle->learning->rule->on_receiver, &batch, filled);
                filled = 0;
            }
        }
    }
    change(bundle, bundle->learning->rule->on_receiver, &batch, filled);
}

void hebb_plasticity_on_coincidence(const HebbBundle *bundle, HebbStoredWeight *weight) {
    Batch batch;
    batch.places[0] = weight;
    batch.traces[0] = 1;
    batch.inhibitory[0] = bundle->set->projection->weight.low < 0;
    change(bundle, bundle->learning->rule->on_receiver, &batch, 1);
}

/* Rows are swept twice, which is faster than walking the columns. The sums are of whole numbers, so their
 * order does not matter. */
void hebb_plasticity_normalise(const HebbBundle *bundle, const HebbRowTable *table) {
    const double unit = hebb_bundle_unit(bundle), total = bundle->plan->normalised_total * unit,
                 most = bundle->plan->needs.most_weight > 0 ? bundle->plan->needs.most_weight * unit : total;
    int64_t *sums = hebb_allocate(table->cells, sizeof *sums);
    for (int pass = 0; pass < 2; pass++) {
        for (const HebbRowGroup *group = table->groups; group < HEBB_END(table->groups, table->group_count);
             group++) {
            const void *targets = hebb_group_targets(table, group);
            HebbStoredWeight *weights = hebb_group_weights(group);
            for (uint32_t i = 0; i < group->starts[group->rows]; i++) {
                int64_t *sum = &sums[hebb_row_target(targets, table->is_wide, i)];
                const double weight = hebb_bundle_value(bundle, weights[i]);
                if (pass == 0) {
                    *sum += (int64_t)fabs(weight);
                } else if (*sum > 0) {
                    const double size = fabs(weight) * (total / (double)*sum);
                    store(bundle->cells.is_real, &weights[i], copysign(size < most ? size : most, weight));
                }
            }
        }
    }
    free(sums);
}
