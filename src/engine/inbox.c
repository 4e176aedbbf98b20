#include "engine/inbox.h"

#include <string.h>

#include "base/fixed.h"

enum { MAX_BLOCK_SYNAPSES = (1 << (32 - HEBB_ROW_END_SHIFT)) - 1 };

/* Describes the block that starts at `first`, and returns its number of synapses. */
static int64_t measure_block(const HebbStaged *first, const HebbStaged *end, HebbBlock *block) {
    const int64_t key = first->key >> HEBB_STAGED_BLOCK_SHIFT;
    const HebbStaged *at = first;
    int rows = 0;
    bool wide = false;
    for (int64_t row = -1; at < end && at->key >> HEBB_STAGED_BLOCK_SHIFT == key; row = at++->key >> 8) {
        rows += at->key >> 8 != row;
        wide |= (uint32_t)at->weight + (HEBB_NARROW_LIMIT - 1) > 2 * (HEBB_NARROW_LIMIT - 1);
    }
    if (at - first > MAX_BLOCK_SYNAPSES)
        hebb_fatal("two tiles are joined by more than %d synapses, which is the limit", MAX_BLOCK_SYNAPSES);
    *block = (HebbBlock){.key = key, .rows = (uint16_t)rows, .wide = wide};
    return at - first;
}

/* Each synapse writes its row's word anew, since a branch at a row's end could not be predicted. */
static void pack_block(const HebbStaged *staged, uint32_t count, HebbBlock block, uint32_t *rows) {
    uint32_t *synapses = rows + block.rows, last = (uint32_t)staged->key;
    for (uint32_t i = 0; i < count; last = (uint32_t)staged[i++].key) {
        const uint32_t key = (uint32_t)staged[i].key;
        rows += (key ^ last) > 255;
        *rows = (i + 1) << HEBB_ROW_END_SHIFT | (key & HEBB_ROW_INHIBITORY) | (key >> 9 & 255);
        synapses[i] = (uint32_t)staged[i].weight << 8 | (key & 255);
    }
    for (uint32_t i = 0; block.wide && i < count; i++) {
        synapses[i] &= 255;
        synapses[count + i] = (uint32_t)staged[i].weight;
    }
}

static void make_room(HebbInbox *inbox, int64_t blocks, int64_t words) {
    words += inbox->word_count;
    if (words > UINT32_MAX - HEBB_ROW_STRIDE)
        hebb_fatal("256 cells receive more than 2^32 synapses, which is the limit");
    inbox->blocks = hebb_reallocate(inbox->blocks, inbox->block_count + blocks, sizeof(HebbBlock));
    inbox->words = hebb_reallocate(inbox->words, words + HEBB_ROW_STRIDE, sizeof(uint32_t));
    memset(inbox->words + words, 0, HEBB_ROW_STRIDE * sizeof(uint32_t));
}

static void append_block(HebbInbox *inbox, const HebbNetwork *network, int64_t tile, HebbBlock block) {
    const int64_t source = hebb_tile_primitive(network, hebb_block_source(&block));
    block.offset = inbox->word_count;
    block.weight_class =
        (uint8_t)(hebb_block_kind(&block) == HEBB_KIND_WIRING
                      ? hebb_network_class(network, source, hebb_tile_primitive(network, tile))
                      : HEBB_PROJECTED);
    const HebbBlockView view = hebb_block_view(inbox, &block);
    int beyond = block.wide;
    for (uint32_t i = 0; i < view.synapse_count; i++)
        beyond |= abs((int32_t)view.synapses[i] >> 8) > HEBB_ONE;
    block.is_within_one = !beyond;
    inbox->blocks[inbox->block_count++] = block;
    inbox->word_count += (uint32_t)hebb_block_words(view);
}

void hebb_inbox_add(HebbInbox *inbox, const HebbNetwork *network, int64_t tile, HebbStage *stage) {
    if (stage->count == 0)
        return;
    const HebbStaged *const end = stage->synapses + stage->count;
    HebbBlock *blocks = NULL; /* for now, the offset of each is its number of synapses */
    int64_t count = 0, capacity = 0, words = 0;
    for (const HebbStaged *at = stage->synapses; at < end; at += blocks[count++].offset) {
        blocks = hebb_grow(blocks, &capacity, count + 1, sizeof *blocks);
        const int64_t synapses = measure_block(at, end, &blocks[count]);
        blocks[count].offset = (uint32_t)synapses;
        words += blocks[count].rows + synapses * (1 + blocks[count].wide);
    }
    make_room(inbox, count, words);
    bool is_sorted = true;
    const HebbStaged *at = stage->synapses;
    for (int64_t b = 0; b < count; at += blocks[b++].offset) {
        is_sorted &= inbox->block_count == 0 || inbox->blocks[inbox->block_count - 1].key < blocks[b].key;
        pack_block(at, blocks[b].offset, blocks[b], inbox->words + inbox->word_count);
        append_block(inbox, network, tile, blocks[b]);
    }
    if (!is_sorted)
        qsort(inbox->blocks, inbox->block_count, sizeof(HebbBlock), hebb_compare_int64);
    free(blocks);
    stage->count = 0;
}

bool hebb_inbox_restore(HebbInbox *inbox, const HebbNetwork *network, int64_t tile, HebbBlock block,
                        const uint32_t *words, int64_t available, int64_t *used) {
    if (block.key < 0 || hebb_block_source(&block) >= network->primitives * network->tiles)
        return false;
    if (inbox->block_count > 0 && block.key <= inbox->blocks[inbox->block_count - 1].key)
        return false;
    if (block.rows == 0 || block.rows > HEBB_BLOCK_ROWS || block.rows > available)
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
    copy.words = hebb_duplicate(inbox->words, (int64_t)inbox->word_count + HEBB_ROW_STRIDE, sizeof(uint32_t));
    return copy;
}
