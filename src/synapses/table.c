#include "synapses/table.h"

#include <string.h>

#include "base/fixed.h"

enum { MAX_BLOCK_SYNAPSES = (1 << (32 - HEBB_ROW_END_SHIFT)) - 1 };

/* Describes the block that starts at `first`, and returns its number of synapses. */
static int64_t measure_block(const HebbPackedSynapse *first, const HebbPackedSynapse *end, HebbBlock *block) {
    const int64_t key = first->key >> HEBB_PACKED_BLOCK_SHIFT;
    const HebbPackedSynapse *at = first;
    int rows = 0;
    bool wide = false;
    for (int64_t row = -1; at < end && at->key >> HEBB_PACKED_BLOCK_SHIFT == key; row = at++->key >> 8) {
        rows += at->key >> 8 != row;
        wide |= (uint32_t)at->weight + (HEBB_NARROW_LIMIT - 1) > 2 * (HEBB_NARROW_LIMIT - 1);
    }
    if (at - first > MAX_BLOCK_SYNAPSES)
        hebb_fatal("two tiles are joined by more than %d synapses, which is the limit", MAX_BLOCK_SYNAPSES);
    *block = (HebbBlock){.key = key, .rows = (uint16_t)rows, .wide = wide};
    return at - first;
}

/* Each synapse writes its row's word anew, since a branch at a row's end could not be predicted. */
static void pack_block(const HebbPackedSynapse *packed, uint32_t count, HebbBlock block, uint32_t *rows) {
    uint32_t *synapses = rows + block.rows, last = (uint32_t)packed->key;
    for (uint32_t i = 0; i < count; last = (uint32_t)packed[i++].key) {
        const uint32_t key = (uint32_t)packed[i].key;
        rows += (key ^ last) > 255;
        *rows = (i + 1) << HEBB_ROW_END_SHIFT | (key & HEBB_ROW_INHIBITORY) | (key >> 9 & 255);
        synapses[i] = (uint32_t)packed[i].weight << 8 | (key & 255);
    }
    for (uint32_t i = 0; block.wide && i < count; i++) {
        synapses[i] &= 255;
        synapses[count + i] = (uint32_t)packed[i].weight;
    }
}

static void make_room(HebbSynapseTable *table, int64_t blocks, int64_t words) {
    hebb_synapse_table_fold(table);
    words += table->word_count;
    if (words > UINT32_MAX - HEBB_ROW_STRIDE)
        hebb_fatal("256 cells receive more than 2^32 synapses, which is the limit");
    table->blocks = hebb_reallocate(table->blocks, table->block_count + blocks, sizeof(HebbBlock));
    table->words = hebb_reallocate(table->words, words + HEBB_ROW_STRIDE, sizeof(uint32_t));
    memset(table->words + words, 0, HEBB_ROW_STRIDE * sizeof(uint32_t));
}

static void append_block(HebbSynapseTable *table, const HebbNetwork *network, int64_t tile, HebbBlock block) {
    const int64_t source = hebb_tile_primitive(network, hebb_block_source(&block));
    block.offset = table->word_count;
    block.weight_class =
        (uint8_t)(hebb_block_set(&block) == HEBB_SET_WIRING
                      ? hebb_network_class(network, source, hebb_tile_primitive(network, tile))
                      : HEBB_PROJECTED);
    const HebbBlockView view = hebb_block_view(table, &block);
    int beyond = block.wide;
    for (uint32_t i = 0; i < view.synapse_count; i++)
        beyond |= abs((int32_t)view.synapses[i] >> 8) > HEBB_ONE;
    block.is_within_one = !beyond;
    table->blocks[table->block_count++] = block;
    table->word_count += (uint32_t)hebb_block_words(view);
}

static bool is_rising(const HebbSynapseTable *table) {
    uint32_t b = 1;
    while (b < table->block_count && table->blocks[b - 1].key < table->blocks[b].key)
        b++;
    return b >= table->block_count;
}

bool hebb_synapse_table_sort(HebbSynapseTable *table) {
    if (is_rising(table))
        return true;
    qsort(table->blocks, table->block_count, sizeof(HebbBlock), hebb_compare_int64);
    return is_rising(table);
}

void hebb_synapse_table_add(HebbSynapseTable *table, const HebbNetwork *network, int64_t tile,
                            HebbSynapseList *list) {
    if (list->count == 0)
        return;
    const HebbPackedSynapse *const end = list->synapses + list->count;
    HebbBlock *blocks = NULL; /* for now, the offset of each is its number of synapses */
    int64_t count = 0, capacity = 0, words = 0;
    for (const HebbPackedSynapse *at = list->synapses; at < end; at += blocks[count++].offset) {
        blocks = hebb_grow(blocks, &capacity, count + 1, sizeof *blocks);
        const int64_t synapses = measure_block(at, end, &blocks[count]);
        blocks[count].offset = (uint32_t)synapses;
        words += blocks[count].rows + synapses * (1 + blocks[count].wide);
    }
    make_room(table, count, words);

    const HebbPackedSynapse *at = list->synapses;
    for (int64_t b = 0; b < count; at += blocks[b++].offset) {

        pack_block(at, blocks[b].offset, blocks[b], table->words + table->word_count);
        append_block(table, network, tile, blocks[b]);
    }
    hebb_synapse_table_sort(table);
    free(blocks);
    list->count = 0;
}

bool hebb_synapse_table_restore(HebbSynapseTable *table, const HebbNetwork *network, int64_t tile,
                                HebbBlock block, const uint32_t *words, int64_t available, int64_t *used) {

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
    make_room(table, 1, *used);
    memcpy(table->words + table->word_count, words, (size_t)*used * sizeof *words);
    append_block(table, network, tile, block);
    return true;
}

void hebb_synapse_table_free(HebbSynapseTable *table) {
    if (table->block_count == 0 && !table->all_learning_stored)
        return; /* and leave its page untouched */
    free(table->blocks);
    free(table->words);
    free(table->panels);
    *table = (HebbSynapseTable){0};
}

HebbSynapseTable hebb_synapse_table_copy(const HebbSynapseTable *table) {
    hebb_synapse_table_fold(table);
    HebbSynapseTable copy = *table;
    if (table->block_count == 0)
        return copy;
    copy.blocks = hebb_duplicate(table->blocks, table->block_count, sizeof(HebbBlock));
    copy.words = hebb_duplicate(table->words, (int64_t)table->word_count + HEBB_ROW_STRIDE, sizeof(uint32_t));
    return copy;
}
