/* The stored synapses into one tile, in one block for each source tile and kind.
 *
 * A block is a word for each sender that has synapses here (a row), then a word for each synapse:
 *     row:     end << 9 | inhibitory << 8 | sender, where `end` counts the block's synapses up to this row's
 * last synapse: weight << 8 | target, with the weight signed and in millionths A wide block, one with a
 * weight beyond 8.388607, has a further word for each synapse: its weight.
 *
 * Under generated wiring, a block of HEBB_KIND_WIRING holds learned weights, and stands in for the generated
 * one. Checkpoints hold blocks in this form. */
#pragma once

#include "network/wiring.h"

enum { HEBB_ROW_END_SHIFT = 9, HEBB_ROW_INHIBITORY = 1 << 8, HEBB_INBOX_PADDING = 16 };

typedef struct {
    int64_t key; /* source tile * HEBB_KIND_COUNT + kind */
    uint32_t offset;
    uint16_t rows;
    uint8_t weight_class;
    bool wide;
} HebbBlock;

/* Starts zeroed. */
typedef struct {
    HebbBlock *blocks; /* sorted by key */
    uint32_t *words;   /* with HEBB_INBOX_PADDING more at the end, so that vectors may overrun */
    uint32_t block_count, word_count;
    bool all_learning_stored; /* every generated block that learns is here */
} HebbInbox;

/* Synapses on their way into an inbox. */
typedef struct __attribute__((packed, aligned(4))) {
    int64_t key; /* block key << 17 | sender << 9 | inhibitory << 8 | target */
    int32_t weight;
} HebbStaged;

typedef struct {
    HebbStaged *synapses;
    int64_t count, capacity;
} HebbStage;

enum { HEBB_STAGED_BLOCK_SHIFT = 17 };

static inline int64_t hebb_block_key_of(int64_t source_tile, int kind) {
    return source_tile * HEBB_KIND_COUNT + kind;
}

static inline int64_t hebb_block_source(const HebbBlock *block) {
    return block->key / HEBB_KIND_COUNT;
}

static inline int hebb_block_kind(const HebbBlock *block) {
    return (int)(block->key % HEBB_KIND_COUNT);
}

static inline void hebb_stage_add(HebbStage *stage, int64_t block_key, int sender, bool inhibitory,
                                  int target, int32_t weight) {
    if (stage->count == stage->capacity)
        stage->synapses = hebb_grow(stage->synapses, &stage->capacity, stage->count + 1, sizeof(HebbStaged));
    stage->synapses[stage->count++] =
        (HebbStaged){block_key << HEBB_STAGED_BLOCK_SHIFT | sender << 9 | inhibitory << 8 | target, weight};
}

/* Moves staged synapses, whose blocks the inbox does not have yet, into the inbox of `tile`. */
void hebb_inbox_add(HebbInbox *inbox, const HebbNetwork *network, int64_t tile, HebbStage *stage);

/* Adds a block as another inbox held it. Blocks must come in order of their keys. Fails if the words are not
 * a valid block, and otherwise says how many of them it used. */
bool hebb_inbox_restore(HebbInbox *inbox, const HebbNetwork *network, int64_t tile, HebbBlock block,
                        const uint32_t *words, int64_t available, int64_t *used);

void hebb_inbox_free(HebbInbox *inbox);
HebbInbox hebb_inbox_copy(const HebbInbox *inbox);

/* The first block whose key is at least `key`. */
static inline HebbBlock *hebb_inbox_seek(const HebbInbox *inbox, int64_t key) {
    return inbox->blocks + hebb_lower_bound(inbox->blocks, inbox->block_count, sizeof(HebbBlock), key);
}

static inline bool hebb_inbox_has_wiring(const HebbInbox *inbox, int64_t source_tile) {
    if (inbox->block_count == 0)
        return false;
    const int64_t key = hebb_block_key_of(source_tile, HEBB_KIND_WIRING);
    const HebbBlock *block = hebb_inbox_seek(inbox, key);
    return block < inbox->blocks + inbox->block_count && block->key == key;
}

/* A block's parts. */
typedef struct {
    const uint32_t *rows;
    uint32_t *synapses;
    int32_t *wide_weights; /* NULL unless the block is wide */
    uint32_t row_count, synapse_count;
} HebbBlockView;

static inline HebbBlockView hebb_block_view(const HebbInbox *inbox, const HebbBlock *block) {
    uint32_t *rows = inbox->words + block->offset, *synapses = rows + block->rows;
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

static inline double hebb_inbox_bytes(const HebbInbox *inbox) {
    return (double)inbox->block_count * sizeof(HebbBlock) + (double)inbox->word_count * sizeof(uint32_t);
}
