#include "synapses/pushed_input.h"

#include "base/memory.h"
#include "synapses/plan.h"

void hebb_pushed_input_need_sums(HebbPushedInput *input, int receptor) {
    if (!input->receptors[receptor].sums)
        input->receptors[receptor].sums = hebb_map(input->cells, sizeof(int64_t));
}

uint16_t *hebb_pushed_input_tally(HebbPushedInput *input, int receptor, int64_t weight, int64_t most_hits) {
    HebbReceptorInput *own = &input->receptors[receptor];
    HebbTally *tally = own->tallies, *const end = tally + own->tally_count;
    while (tally < end && (tally->weight != weight || tally->most_hits + most_hits > UINT16_MAX))
        tally++;
    if (tally == own->tallies + HEBB_MOST_TALLIES || most_hits > UINT16_MAX)
        return NULL;
    if (tally == end)
        own->tallies[own->tally_count++] = (HebbTally){hebb_map(input->cells, sizeof(uint16_t)), weight,
                                                       (float)((double)weight / HEBB_REAL_UNIT), 0};
    tally->most_hits += most_hits;
    const HebbTally found = *tally;
    for (; tally > own->tallies && tally[-1].most_hits > found.most_hits; tally--)
        tally[0] = tally[-1];
    *tally = found;
    return found.counts;
}

void hebb_pushed_input_empty(HebbPushedInput *input) {
    for (HebbReceptorInput *own = input->receptors; own < input->receptors + 2; own++) {
        hebb_unmap(own->sums, input->cells, sizeof(int64_t));
        for (int t = 0; t < own->tally_count; t++)
            hebb_unmap(own->tallies[t].counts, input->cells, sizeof(uint16_t));
        *own = (HebbReceptorInput){0};
    }
}
