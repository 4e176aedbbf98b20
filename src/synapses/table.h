/* The stored synapses into one tile, in one block for each source tile and set.
 *
 * A block is a word for each sender that has synapses here (a row), then a word for each synapse:
 *   - a row is end << 9 | inhibitory << 8 | sender, where `end` counts the synapses up to this row's last;
 *   - a synapse is weight << 8 | target, with the weight signed and in millionths.
 * A wide block, one with a weight beyond 8.388607, has a further word for each synapse: its weight.
 *
 * Under generated wiring, a block of HEBB_SET_WIRING holds learned weights, and stands in for the generated
 * one. Checkpoints hold blocks in this form. */
#pragma once

#include "network/network.h"
#include "synapses/list.h"

enum {
    HEBB_NARROW_LIMIT = 1 << 23, /* a weight of this size makes its block wide */
    HEBB_ROW_END_SHIFT = 9,
    HEBB_ROW_INHIBITORY = 1 << 8,
    HEBB_BLOCK_ROWS = 2 * HEBB_TILE_CELLS, /* at most: an imported sender may have a row of each sign */
    HEBB_ROW_STRIDE = 32                   /* words that vectors take from a row, however short it is */
};

#define HEBB_MOST_TILE_BYTES 8e9 /* so that MPI can count the words */

typedef struct {
    int64_t key; /* source tile << HEBB_SET_BITS | set */
    uint32_t offset;
    uint16_t rows;
    uint8_t weight_class;
    bool wide : 1;
    bool is_within_one : 1; /* no weight was beyond -1..1 when it was stored */
} HebbBlock;

/* Starts zeroed. */
typedef struct {
    HebbBlock *blocks; /* sorted by key */
    uint32_t *words;   /* with HEBB_ROW_STRIDE more at the end, so that vectors may overrun */
    uint32_t block_count, word_count;
    bool all_learning_stored;  /* every generated block that learns is here */
    int8_t streak;             /* of steps that would have been faster in the other layout */
    struct HebbPanels *panels; /* if not NULL, it stands in for `words`: see panels.h */
} HebbSynapseTable;

static inline int64_t hebb_block_key_of(int64_t source_tile, int set) {
    return source_tile << HEBB_SET_BITS | set;
}

static inline int64_t hebb_block_source(const HebbBlock *block) {
    return block->key >> HEBB_SET_BITS;
}

static inline int hebb_block_set(const HebbBlock *block) {
    return (int)(block->key & (HEBB_MOST_SETS - 1));
}

/* Moves listed synapses, whose blocks the table does not have yet, into the table of `tile`. Those of a block
 * must lie together, and in order. */
void hebb_synapse_table_add(HebbSynapseTable *table, const HebbNetwork *network, int64_t tile,
                            HebbSynapseList *list);

/* Adds a block as another table held it. Fails if the words are not a valid block, and otherwise says how
 * many of them it used. */
bool hebb_synapse_table_restore(HebbSynapseTable *table, const HebbNetwork *network, int64_t tile,
                                HebbBlock block, const uint32_t *words, int64_t available, int64_t *used);

/* Call after the last of those. Fails if a block came twice. */
bool hebb_synapse_table_sort(HebbSynapseTable *table);

void hebb_synapse_table_free(HebbSynapseTable *table);
HebbSynapseTable hebb_synapse_table_copy(const HebbSynapseTable *table);

/* The first block whose key is at least `key`. */
static inline HebbBlock *hebb_synapse_table_seek(const HebbSynapseTable *table, int64_t key) {
    return table->blocks + hebb_lower_bound(table->blocks, table->block_count, sizeof(HebbBlock), key);
}

static inline bool hebb_synapse_table_has_wiring(const HebbSynapseTable *table, int64_t source_tile) {
    if (table->block_count == 0)
        return false;
    const int64_t key = hebb_block_key_of(source_tile, HEBB_SET_WIRING);
    const HebbBlock *block = hebb_synapse_table_seek(table, key);
    return block < table->blocks + table->block_count && block->key == key;
}

/* A block's parts. */
typedef struct {
    const uint32_t *rows;
    uint32_t *synapses;
    int32_t *wide_weights; /* NULL unless the block is wide */
    uint32_t row_count, synapse_count;
} HebbBlockView;

/* Lays a table out in rows again, if it is in panels. No weight changes, so the table counts as constant. */
void hebb_synapse_table_fold(const HebbSynapseTable *constant);

static inline HebbBlockView hebb_block_view(const HebbSynapseTable *table, const HebbBlock *block) {
    if (table->panels)
        hebb_synapse_table_fold(table);
    uint32_t *rows = table->words + block->offset, *synapses = rows + block->rows;
    const uint32_t count = rows[block->rows - 1] >> HEBB_ROW_END_SHIFT;
    return (HebbBlockView){rows, synapses, block->wide ? (int32_t *)(synapses + count) : NULL, block->rows,
                           count};
}

static inline int64_t hebb_block_words(HebbBlockView view) {
    return view.row_count + (int64_t)view.synapse_count * (view.wide_weights ? 2 : 1);
}

static inline int32_t hebb_block_weight(HebbBlockView view, uint32_t synapse) {
    return view.wide_weights ? view.wide_weights[synapse] : (int32_t)view.synapses[synapse] >> 8;
}

/* A block that is not wide holds weights up to 8.388607, and takes a larger one as that. */
static inline void hebb_block_set_weight(HebbBlockView view, uint32_t synapse, int32_t weight) {
    if (view.wide_weights)
        view.wide_weights[synapse] = weight;
    else
        view.synapses[synapse] =
            (uint32_t)hebb_max(1 - HEBB_NARROW_LIMIT, hebb_min(weight, HEBB_NARROW_LIMIT - 1)) << 8 |
            (view.synapses[synapse] & 255);
}

/* Steps through a block's synapses: for (HebbBlockWalk at = {0}; hebb_block_next(view, &at);) */
typedef struct {
    uint32_t index, next, row;
    int sender, target; /* numbered within their tiles */
    bool inhibitory;
} HebbBlockWalk;

static inline bool hebb_block_next(HebbBlockView view, HebbBlockWalk *at) {
    if (at->next == view.synapse_count)
        return false;
    at->index = at->next++;
    at->row += at->index == view.rows[at->row] >> HEBB_ROW_END_SHIFT;
    at->sender = (int)(view.rows[at->row] & 255);
    at->inhibitory = view.rows[at->row] & HEBB_ROW_INHIBITORY;
    at->target = (int)(view.synapses[at->index] & 255);
    return true;
}

/* What is left to fetch of the next tile's table, which the loops over this one's bring in as they go. */
typedef struct {
    uintptr_t at, end;
} HebbAhead;

static inline HebbAhead hebb_synapse_table_ahead(const HebbSynapseTable *table) {
    return table->panels ? (HebbAhead){0}
                         : (HebbAhead){(uintptr_t)table->words,
                                       (uintptr_t)table->words + sizeof(uint32_t) * table->word_count};
}

static inline __attribute__((always_inline)) void hebb_fetch_ahead(HebbAhead *ahead, int lines) {
    for (int line = ahead->at < ahead->end ? 0 : lines; line < lines; line++, ahead->at += 64)
        __builtin_prefetch((const void *)ahead->at, 0, 2); // NOLINT(performance-no-int-to-ptr): may overrun
}

static inline double hebb_synapse_table_bytes(const HebbSynapseTable *table) {
    return (double)table->block_count * sizeof(HebbBlock) + (double)table->word_count * sizeof(uint32_t);
}
