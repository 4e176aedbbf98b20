#include "synapses/lesion.h"

#include <math.h>
#include <string.h>

/* A cell is lucky if its score is above `score`, or equals it and its id is below `end`. */
typedef struct {
    int64_t score, end;
} Cutoff;

static bool joins_primitives(const HebbEngine *engine, int64_t local_tile, int64_t packed_key) {
    const HebbBlock block = {.key = packed_key >> HEBB_PACKED_BLOCK_SHIFT};
    return hebb_block_kind(&block) == HEBB_KIND_WIRING &&
           hebb_tile_primitive(engine->network, hebb_block_source(&block)) !=
               hebb_tile_primitive(engine->network, hebb_engine_tile(engine, local_tile));
}

static int64_t local_cell(const HebbNetwork *network, int64_t local_tile, int64_t packed_key) {
    return hebb_tile_first_cell(network, local_tile) + (packed_key & 255);
}

static bool is_lucky(const HebbEngine *engine, const int32_t *scores, int64_t cell, Cutoff cutoff) {
    if (scores[cell] != cutoff.score)
        return scores[cell] > cutoff.score;
    const int64_t cells = engine->network->cells;
    return hebb_engine_primitive(engine, cell / cells) * cells + cell % cells < cutoff.end;
}

static int64_t count_lucky(const HebbEngine *engine, const int32_t *scores, Cutoff cutoff) {
    int64_t count = 0;
    for (int64_t cell = 0; cell < engine->primitives * engine->network->cells; cell++)
        count += is_lucky(engine, scores, cell, cutoff);
    return hebb_team_total(&engine->team, count);
}

/* Bisects on the score, then on the id, so that no rank needs another's scores. */
static Cutoff find_cutoff(const HebbEngine *engine, const int32_t *scores, int64_t wanted) {
    int64_t low = INT32_MIN, high = INT32_MAX;
    while (low < high) {
        const int64_t middle = low + (high - low) / 2;
        if (count_lucky(engine, scores, (Cutoff){middle, 0}) > wanted)
            low = middle + 1;
        else
            high = middle;
    }
    Cutoff cutoff = {low, 0};
    for (high = engine->network->total_cells; cutoff.end < high;) {
        const int64_t middle = cutoff.end + (high - cutoff.end) / 2;
        if (count_lucky(engine, scores, (Cutoff){low, middle}) < wanted)
            cutoff.end = middle + 1;
        else
            high = middle;
    }
    return cutoff;
}

void hebb_lesion(const HebbEngine *engine, const HebbNode *lesion, HebbSynapseList *lists) {
    const HebbNetwork *network = engine->network;
    const bool keeps_lucky = strcmp(hebb_get_string(lesion, "keep"), "lucky") == 0;
    int32_t *scores = hebb_allocate(engine->primitives * network->cells, sizeof *scores);
    for (int64_t tile = 0; tile < engine->tiles; tile++) {
        for (int64_t i = 0; i < lists[tile].count; i++) {
            const int64_t key = lists[tile].synapses[i].key;
            if (joins_primitives(engine, tile, key))
                scores[local_cell(network, tile, key)] += key & HEBB_ROW_INHIBITORY ? -1 : 1;
        }
    }
    const Cutoff cutoff = find_cutoff(
        engine, scores, llround(hebb_get_real(lesion, "lucky_share") * (double)network->total_cells));
    for (int64_t tile = 0; tile < engine->tiles; tile++) {
        HebbSynapseList *list = &lists[tile];
        int64_t kept = 0;
        for (int64_t i = 0; i < list->count; i++) {
            const int64_t key = list->synapses[i].key;
            if (!joins_primitives(engine, tile, key) ||
                is_lucky(engine, scores, local_cell(network, tile, key), cutoff) == keeps_lucky)
                list->synapses[kept++] = list->synapses[i];
        }
        list->count = kept;
    }
    free(scores);
}
