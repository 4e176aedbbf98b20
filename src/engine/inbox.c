#include "engine/inbox.h"

#include <string.h>

enum {
    NARROW_LIMIT = 1 << 23,
    MAX_BLOCK_SYNAPSES = (1 << (32 - HEBB_ROW_END_SHIFT)) - 1,
    MAX_ROWS = 2 * HEBB_TILE_CELLS
};

static int compare_staged(const void *a, const void *b) {
    const HebbStaged *x = a, *y = b;
    return x->key != y->key ? (x->key > y->key) - (x->key < y->key)
                            : (x->weight > y->weight) - (x->weight < y->weight);
}

/* Synapses often come in order already. */
static void sort_stage(HebbStage *stage) {
    int64_t sorted = 1;
    while (sorted < stage->count && stage->synapses[sorted - 1].key < stage->synapses[sorted].key)
        sorted++;
    if (sorted < stage->count)
        qsort(stage->synapses, (size_t)stage->count, sizeof(HebbStaged), compare_staged);
}

/* Describes the block that starts at `first`, and returns its number of synapses. */
static int64_t measure_block(const HebbStaged *first, const HebbStaged *end, HebbBlock *block) {
    *block = (HebbBlock){.key = first->key >> HEBB_STAGED_BLOCK_SHIFT};
    const HebbStaged *at = first;
    for (; at < end && at->key >> HEBB_STAGED_BLOCK_SHIFT == block->key; at++) {
        if (at == first || at->key >> 8 != at[-1].key >> 8)
            block->rows++;
        block->wide |= at->weight >= NARROW_LIMIT || at->weight <= -NARROW_LIMIT;
    }
    if (at - first > MAX_BLOCK_SYNAPSES)
        hebb_fatal("two tiles are joined by more than %d synapses, which is the limit", MAX_BLOCK_SYNAPSES);
    return at - first;
}

static void pack_block(const HebbStaged *staged, int64_t count, const HebbBlock *block, uint32_t *rows) {
    uint32_t *synapses = rows + block->rows;
    for (int64_t i = 0; i < count; i++) {
        const uint32_t key = (uint32_t)staged[i].key;
        synapses[i] = (block->wide ? 0 : (uint32_t)staged[i].weight << 8) | (key & 255);
        if (block->wide)
            synapses[count + i] = (uint32_t)staged[i].weight;
        if (i + 1 == count || staged[i + 1].key >> 8 != staged[i].key >> 8)
            *rows++ =
                (uint32_t)(i + 1) << HEBB_ROW_END_SHIFT | (key & HEBB_ROW_INHIBITORY) | (key >> 9 & 255);
    }
}

static void make_room(HebbInbox *inbox, int64_t blocks, int64_t words) {
    words += inbox->word_count;
    if (words > UINT32_MAX - HEBB_INBOX_PADDING)
        hebb_fatal("256 cells receive more than 2^32 synapses, which is the limit");
    inbox->blocks = hebb_reallocate(inbox->blocks, inbox->block_count + blocks, sizeof(HebbBlock));
    inbox->words = hebb_reallocate(inbox->words, words + HEBB_INBOX_PADDING, sizeof(uint32_t));
    memset(inbox->words + words, 0, HEBB_INBOX_PADDING * sizeof(uint32_t));
}

static void append_block(HebbInbox *inbox, const HebbNetwork *network, int64_t tile, HebbBlock block) {
    const int64_t source = hebb_tile_primitive(network, hebb_block_source(&block));
    block.offset = inbox->word_count;
    block.weight_class =
        (uint8_t)(hebb_block_kind(&block) == HEBB_KIND_WIRING
                      ? hebb_network_class(network, source, hebb_tile_primitive(network, tile))
                      : HEBB_PROJECTED);
    inbox->blocks[inbox->block_count++] = block;
    inbox->word_count += (uint32_t)hebb_block_words(hebb_block_view(inbox, &block));
}

void hebb_inbox_add(HebbInbox *inbox, const HebbNetwork *network, int64_t tile, HebbStage *stage) {
    if (stage->count == 0)
        return;
    sort_stage(stage);
    const HebbStaged *const end = stage->synapses + stage->count;
    const bool was_empty = inbox->block_count == 0;
    HebbBlock block;
    int64_t blocks = 0, words = 0, count;
    for (const HebbStaged *at = stage->synapses; at < end; at += count, blocks++) {
        count = measure_block(at, end, &block);
        words += block.rows + count * (1 + block.wide);
    }
    make_room(inbox, blocks, words);
    for (const HebbStaged *at = stage->synapses; at < end; at += count) {
        count = measure_block(at, end, &block);
        pack_block(at, count, &block, inbox->words + inbox->word_count);
        append_block(inbox, network, tile, block);
    }
    if (!was_empty)
        qsort(inbox->blocks, inbox->block_count, sizeof(HebbBlock), hebb_compare_int64);
    stage->count = 0;
}

bool hebb_inbox_restore(HebbInbox *inbox, const HebbNetwork *network, int64_t tile, HebbBlock block,
                        const uint32_t *words, int64_t available, int64_t *used) {
    if (block.key < 0 || hebb_block_source(&block) >= network->primitives * network->tiles)
        return false;
    if (inbox->block_count > 0 && block.key <= inbox->blocks[inbox->block_count - 1].key)
        return false;
    if (block.rows == 0 || block.rows > MAX_ROWS || block.rows > available)
        return false;
    const uint32_t senders = (uint32_t)hebb_tile_cells(network, hebb_block_source(&block)),
                   targets = (uint32_t)hebb_tile_cells(network, tile);
    uint32_t count = 0;
    for (int r = 0; r < block.rows; r++) {
        if (words[r] >> HEBB_ROW_END_SHIFT <= count || (words[r] & 255) >= senders)
            return false;
        count = words[r] >> HEBB_ROW_END_SHIFT;
    }
    *used = block.rows + (int64_t)count * (1 + block.wide);
    if (*used > available)
        return false;
    uint32_t highest = 0;
    for (uint32_t i = 0; i < count; i++)
        highest = (words[block.rows + i] & 255) > highest ? words[block.rows + i] & 255 : highest;
    if (highest >= targets)
        return false;
    make_room(inbox, 1, *used);
    memcpy(inbox->words + inbox->word_count, words, (size_t)*used * sizeof *words);
    append_block(inbox, network, tile, block);
    return true;
}

void hebb_inbox_free(HebbInbox *inbox) {
    if (inbox->block_count == 0 && !inbox->all_learning_stored)
        return; /* and leave its page untouched */
    free(inbox->blocks);
    free(inbox->words);
    *inbox = (HebbInbox){0};
}

HebbInbox hebb_inbox_copy(const HebbInbox *inbox) {
    HebbInbox copy = *inbox;
    if (inbox->block_count == 0)
        return copy;
    copy.blocks = hebb_duplicate(inbox->blocks, inbox->block_count, sizeof(HebbBlock));
    copy.words =
        hebb_duplicate(inbox->words, (int64_t)inbox->word_count + HEBB_INBOX_PADDING, sizeof(uint32_t));
    return copy;
}
