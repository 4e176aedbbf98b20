#include "synapses/panels.h"

#include <string.h>

#include "base/fixed.h"

#define MOST_PADDING 1.25

enum { SILENT_SENDER = HEBB_PANEL_SENDERS - 1, LINE_BYTES = 64 };

/* Takes as many blocks as fit, and sorts the targets. Returns its number of words, or -1 if it cannot hold
 * the blocks. */
static int64_t plan_panel(const HebbSynapseTable *table, HebbPanel *panel, int cells, int lanes) {
    int64_t lengths[HEBB_TILE_CELLS] = {0}, words = 0;
    bool is_beyond = false;
    for (uint32_t b = panel->first_block; b < table->block_count; b++, panel->block_count++) {
        const HebbBlockView view = hebb_block_view(table, &table->blocks[b]);
        uint32_t last = 0;
        for (uint32_t r = 0; r < view.row_count; r++)
            last |= 1U << ((view.rows[r] & 255) / 32);
        const int end = panel->mask_words[panel->block_count] + 32 - __builtin_clz(last);
        if (end >= (lanes == 8 ? HEBB_PANEL_WORDS / 2 : HEBB_PANEL_WORDS)) /* AVX2 looks up half as many */
            break;
        panel->mask_words[panel->block_count + 1] = (uint8_t)end;
        is_beyond |= view.wide_weights != NULL;
        for (uint32_t i = 0; i < view.synapse_count; i++) {
            lengths[view.synapses[i] & 255]++;
            is_beyond |= abs((int32_t)view.synapses[i] >> 8) > HEBB_ONE;
        }
    }
    for (int target = 0; target < cells; target++)
        lengths[target] = -lengths[target] * HEBB_TILE_CELLS + target;
    qsort(lengths, (size_t)cells, sizeof *lengths, hebb_compare_int64);
    for (int lane = 0; lane < HEBB_TILE_CELLS; lane++)
        panel->targets[lane] = (uint8_t)(lengths[lane] & 255);
    for (int lane = 0; lane < cells; lane += lanes)
        words += (int64_t)lanes * (panel->heights[lane / lanes] = (uint16_t) - (lengths[lane] >> 8));
    return is_beyond || -(lengths[0] >> 8) > HEBB_MOST_PANEL_HEIGHT ? -1 : words;
}

/* Where each target's column starts. */
static void find_columns(const HebbPanels *panels, const HebbPanel *panel, uint32_t *columns[HEBB_TILE_CELLS],
                         int heights[HEBB_TILE_CELLS]) {
    uint32_t *slice = panel->words;
    for (int lane = 0; lane < panels->cells; lane++) {
        columns[panel->targets[lane]] = slice + lane % panels->lanes;
        heights[panel->targets[lane]] = panel->heights[lane / panels->lanes];
        if ((lane + 1) % panels->lanes == 0)
            slice += (ptrdiff_t)panels->lanes * panel->heights[lane / panels->lanes];
    }
}

static void fill_panel(const HebbSynapseTable *table, const HebbPanels *panels, const HebbPanel *panel) {
    uint32_t *columns[HEBB_TILE_CELLS];
    find_columns(panels, panel, columns, (int[HEBB_TILE_CELLS]){0});
    for (uint32_t b = 0; b < panel->block_count; b++) {
        const HebbBlockView view = hebb_block_view(table, &table->blocks[panel->first_block + b]);
        const uint32_t first_sender = 32U * panel->mask_words[b];
        for (HebbBlockWalk at = {0}; hebb_block_next(view, &at); columns[at.target] += panels->lanes)
            *columns[at.target] = view.synapses[at.index] >> 8 << HEBB_PANEL_WEIGHT_SHIFT |
                                  (at.inhibitory ? HEBB_PANEL_INHIBITORY : 0U) |
                                  (first_sender + (uint32_t)at.sender);
    }
}

static HebbPanels *lay_out(const HebbSynapseTable *table, const HebbPanels *planned, const HebbPanel *each,
                           const int64_t *starts) {
    const size_t head = sizeof *planned + (size_t)planned->count * sizeof *each;
    int64_t rows = 0;
    for (uint32_t b = 0; b < table->block_count; b++)
        rows += table->blocks[b].rows;
    HebbPanels *panels = hebb_reallocate(
        NULL, 1, head + LINE_BYTES + (size_t)(starts[planned->count] + rows) * sizeof(uint32_t));
    char *after = (char *)panels + head;
    uint32_t *words = (uint32_t *)(void *)(after + (-(uintptr_t)after & (LINE_BYTES - 1)));
    *panels = *planned;
    panels->rows = words + starts[planned->count];
    for (int64_t i = 0; i < starts[planned->count]; i++)
        words[i] = SILENT_SENDER;
    for (int p = 0; p < planned->count; p++) {
        panels->panels[p] = each[p];
        panels->panels[p].words = words + starts[p];
        fill_panel(table, panels, &panels->panels[p]);
    }
    uint32_t *row = panels->rows;
    for (const HebbBlock *block = table->blocks; block < table->blocks + table->block_count;
         row += block++->rows)
        memcpy(row, table->words + block->offset, block->rows * sizeof *row);
    return panels;
}

bool hebb_synapse_table_unfold(HebbSynapseTable *table, int cells, int lanes) {
    const int64_t most = table->block_count;
    HebbPanels planned = {.lanes = lanes, .cells = cells};
    HebbPanel *each = hebb_allocate(most, sizeof *each);
    int64_t *starts = hebb_allocate(most + 1, sizeof *starts), words = 0;
    for (uint32_t block = 0; block < table->block_count && words >= 0;
         block += each[planned.count++].block_count) {
        each[planned.count].first_block = block;
        words = plan_panel(table, &each[planned.count], cells, lanes);
        starts[planned.count + 1] = starts[planned.count] + words;
    }
    const bool pays = words >= 0 && (double)starts[planned.count] + planned.count * (sizeof *each / 4.0) <
                                        MOST_PADDING * table->word_count;
    if (pays) {
        HebbPanels *panels = lay_out(table, &planned, each, starts);
        free(table->words);
        table->words = NULL;
        table->panels = panels;
    }
    free(each);
    free(starts);
    return pays;
}

/* Targets are taken in rising order, so each row comes out sorted as it was. */
static void empty_panel(const HebbSynapseTable *table, const HebbPanels *panels, const HebbPanel *panel) {
    uint32_t *columns[HEBB_TILE_CELLS], *rows[2 * HEBB_PANEL_SENDERS];
    int heights[HEBB_TILE_CELLS];
    find_columns(panels, panel, columns, heights);
    for (uint32_t b = 0; b < panel->block_count; b++) {
        const HebbBlockView view = hebb_block_view(table, &table->blocks[panel->first_block + b]);
        for (uint32_t r = 0, first = 0; r < view.row_count; first = view.rows[r++] >> HEBB_ROW_END_SHIFT)
            rows[(view.rows[r] & HEBB_ROW_INHIBITORY ? HEBB_PANEL_INHIBITORY : 0U) +
                 32U * panel->mask_words[b] + (view.rows[r] & 255)] = view.synapses + first;
    }
    for (int target = 0; target < panels->cells; target++) {
        const uint32_t *word = columns[target];
        for (int i = 0; i < heights[target] && *word % HEBB_PANEL_SENDERS != SILENT_SENDER;
             i++, word += panels->lanes)
            *rows[*word % (2 * HEBB_PANEL_SENDERS)]++ =
                (uint32_t)((int32_t)*word >> HEBB_PANEL_WEIGHT_SHIFT) << 8 | (uint32_t)target;
    }
}

void hebb_synapse_table_fold(const HebbSynapseTable *constant) {
    HebbSynapseTable *table = (HebbSynapseTable *)constant;
    HebbPanels *panels = table->panels;
    if (!panels)
        return;
    table->panels = NULL;
    table->streak = INT8_MIN; /* what has asked once may soon ask again */
    table->words = hebb_allocate((int64_t)table->word_count + HEBB_ROW_STRIDE, sizeof *table->words);
    const uint32_t *row = panels->rows;
    for (const HebbBlock *block = table->blocks; block < table->blocks + table->block_count;
         row += block++->rows)
        memcpy(table->words + block->offset, row, block->rows * sizeof *row);
    for (int p = 0; p < panels->count; p++)
        empty_panel(table, panels, &panels->panels[p]);
    free(panels);
}
