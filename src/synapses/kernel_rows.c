/* Delivers spikes over rows.
 *
 * A row lies three loads away from its spike, each likely to miss the cache. So rows are taken in batches:
 * all are found, then all are fetched, and only then are they added up. */
#include "synapses/kernel_push.h"
#include "synapses/plasticity.h"

enum { BATCH_ROWS = 64, ROWS_AHEAD = 4, LINE_BYTES = 64, MOST_FETCHED_LINES = 8, LINE_TARGETS = 1024 };

typedef enum { SAME, FIXED, REAL } Weights;

typedef struct {
    const HebbRowGroup *group;
    int number;
    size_t count;
    const char *targets;
    const HebbStoredWeight *weights;
} Row;

HEBB_INLINE void fetch(const void *start, size_t bytes) {
    const char *const end =
        (const char *)start +
        (bytes < (size_t)MOST_FETCHED_LINES * LINE_BYTES ? bytes : (size_t)MOST_FETCHED_LINES * LINE_BYTES);
    for (const char *line = start; line < end; line += LINE_BYTES)
        __builtin_prefetch(line);
    __builtin_prefetch(end - 1);
}

HEBB_INLINE int64_t *sums_of(const HebbBundle *bundle, const HebbRowTable *table, const Row *row) {
    return hebb_bundle_sums(bundle, row->group->inhibitory) + table->first;
}

HEBB_INLINE void add_row(int64_t *restrict sums, const Row *row, bool is_wide, Weights kind, int64_t same) {
    const void *targets = row->targets;
    const HebbStoredWeight *weights = row->weights;
    const size_t count = row->count;
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        sums[hebb_row_target(targets, is_wide, i)] += kind == SAME    ? same
                                                      : kind == FIXED ? weights[i].fixed
                                                                      : (int64_t)weights[i].real;
}

HEBB_INLINE void count_row(uint16_t *restrict counts, const Row *row, bool is_wide) {
    __asm__("" : "+r"(counts)); /* or the compiler works out each address anew from its parts */

    const void *targets = row->targets;
    const size_t count = row->count;
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        counts[hebb_row_target(targets, is_wide, i)]++;
}

HEBB_INLINE void add_any_row(const HebbBundle *bundle, const HebbRowTable *table, const Row *row,
                             bool is_wide) {
    if (bundle->tally)
        count_row(bundle->tally + table->first, row, is_wide);
    else if (!table->has_weights)
        add_row(sums_of(bundle, table, row), row, is_wide, SAME, bundle->weight);
    else if (bundle->cells.is_real)
        add_row(sums_of(bundle, table, row), row, is_wide, REAL, 0);
    else
        add_row(sums_of(bundle, table, row), row, is_wide, FIXED, 0);
}

static void deliver_row(const HebbBundle *bundle, const HebbRowTable *table, const HebbDelivery *delivery,
                        const Row *row) {
    const double share =
        bundle->has_states ? hebb_plasticity_arrive(bundle, &row->group->states[row->number], delivery->step)
                           : 1;
    if (share != 1) {
        int64_t *sums = sums_of(bundle, table, row);
        for (size_t i = 0; i < row->count; i++)
            sums[hebb_row_target(row->targets, table->is_wide, i)] +=
                (int64_t)(share * hebb_bundle_value(bundle, row->weights[i]));
    } else if (table->is_wide) {
        add_any_row(bundle, table, row, true);
    } else {
        add_any_row(bundle, table, row, false);
    }
    for (size_t i = 0; delivery->awake && i < row->count; i++)
        hebb_delivery_wake(delivery, bundle->set->to,
                           table->first + hebb_row_target(row->targets, table->is_wide, i));
    if (delivery->learns)
        hebb_plasticity_on_sender(bundle, table, row->group, row->number, delivery->step);
}

/* A loop over each short row would end on a mispredicted branch, so they are laid end to end. Each is copied
 * as `stride` targets, whatever its length, and the next overwrites what is too much. */
static void count_short_rows(const HebbBundle *bundle, const HebbRowTable *table, const Row *rows,
                             int count) {
    const size_t stride = (size_t)table->stride;
    uint16_t targets[LINE_TARGETS + HEBB_MOST_ROW_STRIDE], *counts = bundle->tally + table->first;
    Row line = {.targets = (const char *)targets};
    for (const Row *row = rows; row < rows + count; row++) {
        const uint32_t *starts = row->group->starts;
        if (row->count > stride || starts[row->number] + stride > starts[row->group->rows]) {
            count_row(counts, row, false);
            continue;
        }
        for (size_t at = 0; at < stride; at += HEBB_VECTOR_BYTES / 2) {
            hebb_store_bytes(targets + line.count + at, hebb_load_bytes(row->targets + 2 * at));
            __asm__(""); /* or this becomes a call to memcpy */
        }
        if ((line.count += row->count) >= LINE_TARGETS) {
            count_row(counts, &line, false);
            line.count = 0;
        }
    }
    count_row(counts, &line, false);
}

static void deliver_batch(const HebbBundle *bundle, const HebbRowTable *table, const HebbDelivery *delivery,
                          Row *rows, int count) {
    const size_t target_bytes = table->is_wide ? 4 : 2;
    size_t events = 0;
    for (Row *row = rows; row < rows + count; row++) {
        const uint32_t *starts = row->group->starts + row->number;
        events += row->count = starts[1] - starts[0];
        row->targets = (const char *)hebb_group_targets(table, row->group) + starts[0] * target_bytes;
        row->weights = table->has_weights ? hebb_group_weights(row->group) + starts[0] : NULL;
    }
    delivery->scratch->sums.events += (double)events;
    if (bundle->tally && table->stride > 0 && !delivery->awake) {
        count_short_rows(bundle, table, rows, count);
        return;
    }
    for (int r = -ROWS_AHEAD; r < count; r++) {
        if (r + ROWS_AHEAD < count) {
            const Row *next = &rows[r + ROWS_AHEAD];
            fetch(next->targets, next->count * target_bytes);
            if (next->weights)
                fetch(next->weights, next->count * sizeof *next->weights);
        }
        if (r >= 0)
            deliver_row(bundle, table, delivery, &rows[r]);
    }
}

static void push_rows(const HebbBundle *bundle, const HebbRowTable *table, const HebbDelivery *delivery) {
    const HebbPopulation *from = bundle->set->from;
    Row rows[BATCH_ROWS + HEBB_TILE_CELLS];
    int count = 0;
    for (int64_t delay = bundle->delays.first; delay < bundle->delays.end && table->group_count > 0;
         delay++) {
        const HebbSpikes *spikes = hebb_history_at(&delivery->synapses->history, delivery->step - delay);
        for (int64_t i = 0; spikes && i < spikes->count; i++) {
            const HebbFiring *firing = hebb_spikes_at(spikes, i);
            if (!hebb_population_has_tile(from, firing->tile))
                continue;
            for (const HebbRowGroup *group =
                     hebb_row_table_find(table, firing->tile << HEBB_DELAY_BITS | delay);
                 group; group = hebb_row_table_next(table, group)) {
                uint64_t hit[HEBB_TILE_WORDS];
                unsigned words = 0; /* that have any, so that one loop goes over all the senders */
                for (int w = 0; w < HEBB_TILE_WORDS; w++)
                    words |= (unsigned)((hit[w] = firing->masks[w] & group->senders[w]) != 0) << w;
                while (words) {
                    const int w = __builtin_ctz(words),
                              number = group->rows_before[w] +
                                       __builtin_popcountll(group->senders[w] & (hit[w] - 1) & ~hit[w]);
                    rows[count].group = group;
                    rows[count++].number = number;
                    __builtin_prefetch(group->starts + number);
                    __builtin_prefetch(group->starts + group->rows);
                    words ^= (unsigned)((hit[w] &= hit[w] - 1) == 0) << w;
                }
                if (count >= BATCH_ROWS) {
                    deliver_batch(bundle, table, delivery, rows, count);
                    count = 0;
                }
            }
        }
    }
    if (count > 0)
        deliver_batch(bundle, table, delivery, rows, count);
}

const HebbPusher HEBB_PER_ISA(hebb_pusher) = {push_rows, hebb_push_windows};
