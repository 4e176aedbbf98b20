#include "synapses/lesion.h"

#include <math.h>
#include <string.h>

/* A cell is lucky if its score is above `score`, or equals it and its id is below `end`. */
typedef struct {
    int64_t score, end;
} Cutoff;

static bool joins_primitives(const HebbDomain *domain, int64_t local_tile, int64_t packed_key) {
    const HebbBlock block = {.key = packed_key >> HEBB_PACKED_BLOCK_SHIFT};
    return hebb_block_set(&block) == HEBB_SET_WIRING &&
           hebb_tile_primitive(domain->network, hebb_block_source(&block)) !=
               hebb_tile_primitive(domain->network, hebb_domain_tile(domain, local_tile));
}

static int64_t local_cell(const HebbNetwork *network, int64_t local_tile, int64_t packed_key) {
    return hebb_tile_first_cell(network, local_tile) + (packed_key & 255);
}

static bool is_lucky(const HebbDomain *domain, const int32_t *scores, int64_t cell, Cutoff cutoff) {
    if (scores[cell] != cutoff.score)
        return scores[cell] > cutoff.score;
    const int64_t cells = domain->network->cells;
    return hebb_domain_primitive(domain, cell / cells) * cells + cell % cells < cutoff.end;
}

static int64_t count_lucky(const HebbDomain *domain, const int32_t *scores, Cutoff cutoff) {
    int64_t count = 0;
    for (int64_t cell = 0; cell < domain->primitives * domain->network->cells; cell++)
        count += is_lucky(domain, scores, cell, cutoff);
    return hebb_team_total(&domain->team, count);
}

/* Bisects on the score, then on the id, so that no rank needs another's scores. */
static Cutoff find_cutoff(const HebbDomain *domain, const int32_t *scores, int64_t wanted) {
    int64_t low = INT32_MIN, high = INT32_MAX;
    while (low < high) {
        const int64_t middle = low + (high - low) / 2;
        if (count_lucky(domain, scores, (Cutoff){middle, 0}) > wanted)
            low = middle + 1;
        else
            high = middle;
    }
    Cutoff cutoff = {low, 0};
    for (high = domain->network->total_cells; cutoff.end < high;) {
        const int64_t middle = cutoff.end + (high - cutoff.end) / 2;
        if (count_lucky(domain, scores, (Cutoff){low, middle}) < wanted)
            cutoff.end = middle + 1;
        else
            high = middle;
    }
    return cutoff;
}

void hebb_lesion(const HebbDomain *domain, HebbSynapseList *lists) {
    const HebbNetwork *network = domain->network;
    const bool keeps_lucky = network->lesion.keeps_lucky;
    int32_t *scores = hebb_allocate(domain->primitives * network->cells, sizeof *scores);
    for (int64_t tile = 0; tile < domain->tiles; tile++) {
        for (int64_t i = 0; i < lists[tile].count; i++) {
            const int64_t key = lists[tile].synapses[i].key;
            if (joins_primitives(domain, tile, key))
                scores[local_cell(network, tile, key)] += key & HEBB_ROW_INHIBITORY ? -1 : 1;
        }
    }
    const Cutoff cutoff =
        find_cutoff(domain, scores, llround(network->lesion.lucky_share * (double)network->total_cells));
    for (int64_t tile = 0; tile < domain->tiles; tile++) {
        HebbSynapseList *list = &lists[tile];
        int64_t kept = 0;
        for (int64_t i = 0; i < list->count; i++) {
            const int64_t key = list->synapses[i].key;
            if (!joins_primitives(domain, tile, key) ||
                is_lucky(domain, scores, local_cell(network, tile, key), cutoff) == keeps_lucky)
                list->synapses[kept++] = list->synapses[i];
        }
        list->count = kept;
    }
    free(scores);
}
