/* A busy tile's stored synapses, laid out by target, so that one pass of vectors both delivers and learns.
 *
 * A panel takes some blocks, with up to HEBB_PANEL_SENDERS senders among them. Its targets are sorted by
 * their number of synapses, and cut into slices of one vector. A slice is a vector for each synapse of its
 * longest target, of the words weight << 11 | inhibitory << 10 | sender Shorter targets are padded with a
 * sender that never fires. A step reads every synapse, whatever fired, so a table is in panels only while
 * that is faster. Anything that asks for a block gets the table back in rows. */
#pragma once

#include "synapses/table.h"

enum {
    HEBB_PANEL_SENDERS = 1024,
    HEBB_PANEL_INHIBITORY = HEBB_PANEL_SENDERS,
    HEBB_PANEL_WEIGHT_SHIFT = 11,
    HEBB_PANEL_WORDS = HEBB_PANEL_SENDERS / 32, /* of the mask of its senders; the last is always 0 */
    HEBB_MOST_PANEL_HEIGHT = 2047,              /* so that a sum fits 32 bits */
    HEBB_MOST_SLICES = HEBB_TILE_CELLS / 4
};

typedef struct HebbPanel {
    uint32_t first_block, block_count;
    uint8_t mask_words[HEBB_PANEL_WORDS]; /* where each block's senders start in the mask, and the end */
    uint8_t targets[HEBB_TILE_CELLS];     /* of each lane of each slice */
    uint16_t heights[HEBB_MOST_SLICES];
    uint32_t *words;
} HebbPanel;

/* One block of memory, with the words and the rows after it. */
typedef struct HebbPanels {
    int count, lanes, cells;
    uint32_t *rows; /* the heads of each block's rows, end to end */
    HebbPanel panels[];
} HebbPanels;

/* Does nothing, and says so, if a weight is beyond -1..1, or if padding would waste much. */
bool hebb_synapse_table_unfold(HebbSynapseTable *table, int cells, int lanes);
