/* Delivers spikes over stored wiring.
 *
 * Rows are short and of uneven length, so a loop over each would end on a mispredicted branch, and would
 * wait for memory. Instead the rows that fired are listed, fetched well ahead, and laid end to end. */
#include "synapses/kernel.h"
#include "synapses/state.h"

enum {
    BATCH_ROWS = 8,
    ROWS_AHEAD = 24,
    ROWS_TO_DELIVER = 1024,
    MOST_ROWS = ROWS_TO_DELIVER + HEBB_BLOCK_ROWS + ROWS_AHEAD + HEBB_LANES,
    UNROLLED = 8
};

/* Rows that have fired, as places in the table's words. */
typedef struct {
    const uint32_t *words;
    int64_t *input;
    HebbAhead *ahead;
    int64_t events;
    int count;
    uint32_t firsts[MOST_ROWS], ends[MOST_ROWS];
} Rows;

HEBB_INLINE void add_synapse(int64_t *input, uint32_t synapse) {
    int64_t word = (int32_t)synapse;
    __asm__("" : "+r"(word)); /* or the compiler widens it after the shift, and not for free as it loads */
    input[word & 255] += word >> 8;
}

HEBB_INLINE void prefetch_row(const Rows *rows, int r) {
    __builtin_prefetch(rows->words + rows->firsts[r]);
    __builtin_prefetch(rows->words + rows->firsts[r] + HEBB_ROW_STRIDE / 2);
    __builtin_prefetch(rows->words + rows->firsts[r] + HEBB_ROW_STRIDE - 1);
}

static void deliver_rows(Rows *rows) {
    const uint32_t *words = rows->words;
    int64_t *input = rows->input;
    const int count = rows->count;
    HebbAhead ahead = *rows->ahead;
    int64_t events = 0;
    memset(rows->firsts + count, 0, ROWS_AHEAD * sizeof *rows->firsts);
    for (int r = 0; r < ROWS_AHEAD; r++)
        prefetch_row(rows, r);
    for (int r = 0; r < count;) {
        uint32_t line[BATCH_ROWS * HEBB_ROW_STRIDE + UNROLLED], *end = line;
        for (const int stop = r + BATCH_ROWS < count ? r + BATCH_ROWS : count; r < stop; r++) {
            const uint32_t *row = words + rows->firsts[r];
            uint32_t length = rows->ends[r] - rows->firsts[r];
            prefetch_row(rows, r + ROWS_AHEAD);
            events += length;
            for (int i = 0; i < HEBB_ROW_STRIDE; i += HEBB_LANES)
                hebb_store_ints(end + i, hebb_load_ints(row + i));
            while (__builtin_expect(length > HEBB_ROW_STRIDE, 0))
                add_synapse(input, row[--length]);
            end += length;
        }
        memset(end, 0, UNROLLED * sizeof *end); /* synapses of no weight */
        for (const uint32_t *at = line; at < end; at += UNROLLED) {
            hebb_fetch_ahead(&ahead, 1);
            for (int i = 0; i < UNROLLED; i++)
                add_synapse(input, at[i]);
        }
    }
    *rows->ahead = ahead;
    rows->events += events;
    rows->count = 0;
}

HEBB_INLINE void list_rows(Rows *rows, const HebbBlock *block, const uint64_t *fired) {
    const uint32_t *heads = rows->words + block->offset, first_synapse = block->offset + block->rows;
    const int row_count = block->rows;
    int count = rows->count;
    HebbWords before = {0};
    for (int r = 0; r < row_count; r += HEBB_LANES) {
        const HebbInts head = hebb_load_ints(heads + r);
        const HebbWords ends = (HebbWords)head >> HEBB_ROW_END_SHIFT;
        const unsigned inside = (1U << (row_count - r < HEBB_LANES ? row_count - r : HEBB_LANES)) - 1,
                       bits = (unsigned)hebb_lane_bits(hebb_look_up_bits(fired, head)) & inside;
        hebb_store_chosen(rows->firsts + count, (HebbInts)(hebb_shift_in(before, ends) + first_synapse),
                          bits);
        hebb_store_chosen(rows->ends + count, (HebbInts)(ends + first_synapse), bits);
        count += __builtin_popcount(bits);
        before = ends;
    }
    rows->count = count;
}

/* For wide weights, and for graded spikes, which have `values`. */
static void deliver_plainly(Rows *rows, HebbBlockView block, const uint64_t *fired, const int32_t *values) {
    for (uint32_t r = 0, i = 0; r < block.row_count; i = block.rows[r++] >> HEBB_ROW_END_SHIFT) {
        const uint32_t row = block.rows[r];
        if (!hebb_bit(fired, row & 255))
            continue;
        const int64_t value = values ? values[2 * (row & 255) + (row >> 8 & 1)] : 1;
        for (rows->events += (row >> HEBB_ROW_END_SHIFT) - i; i < row >> HEBB_ROW_END_SHIFT; i++)
            rows->input[block.synapses[i] & 255] += value * hebb_block_weight(block, i);
    }
}

HEBB_INLINE void take_block(const HebbSynapses *synapses, const HebbSynapseTable *table,
                            const HebbBlock *block, const HebbFiring *firing, Rows *rows) {
    const bool is_graded = synapses->plan->graded;
    if (is_graded || block->wide) {
        deliver_plainly(rows, hebb_block_view(table, block), firing->masks,
                        is_graded ? hebb_firing_values(firing, synapses->network->words) : NULL);
        return;
    }
    list_rows(rows, block, firing->masks);
    if (rows->count >= ROWS_TO_DELIVER)
        deliver_rows(rows);
}

void hebb_gather_stored(const HebbSynapses *synapses, int thread, const HebbSynapseTable *table) {
    HebbScratch *scratch = &synapses->scratch[thread];
    const HebbSpikes *spikes = synapses->spikes;
    const HebbBlock *const end = table->blocks + table->block_count;
    Rows rows;
    rows.words = table->words;
    rows.input = hebb_input_sums_wide(&scratch->sums);
    rows.ahead = &scratch->ahead;
    rows.events = rows.count = 0;
    if (table->block_count <= 8 * spikes->count) {
        for (const HebbBlock *block = table->blocks; block < end; block++) {
            const HebbFiring *firing = hebb_spikes_find(spikes, hebb_block_source(block));
            if (firing)
                take_block(synapses, table, block, firing, &rows);
        }
    } else {
        for (int64_t i = 0; i < spikes->count; i++) {
            const HebbFiring *firing = hebb_spikes_at(spikes, i);
            for (const HebbBlock *block = hebb_synapse_table_seek(table, hebb_block_key_of(firing->tile, 0));
                 block < end && hebb_block_source(block) == firing->tile; block++)
                take_block(synapses, table, block, firing, &rows);
        }
    }
    if (rows.count > 0)
        deliver_rows(&rows);
    scratch->sums.events += (double)rows.events;
}
