#include "models/memory/recall.h"

#include <inttypes.h>
#include <math.h>

#include "base/random.h"

HebbRecall hebb_recall_read(const HebbNode *root) {
    const int64_t size = hebb_get_int(root, "memory.pattern_size");
    return (HebbRecall){
        .cells = hebb_get_int(root, "network.primitives") * hebb_get_int(root, "network.cells_per_primitive"),
        .patterns = hebb_get_int(root, "memory.patterns"),
        .size = size,
        .correct = hebb_int_or(root, "recall.correct", hebb_max(1, size / 10)),
        .spurious = hebb_get_int(root, "recall.spurious"),
        .seed_on = hebb_get_bool(root, "recall.seed_on"),
    };
}

HebbStatus hebb_recall_check(const HebbNode *root) {
    const HebbRecall recall = hebb_recall_read(root);
    if (recall.size >= recall.cells)
        return hebb_fail_at(hebb_get(root, "memory.pattern_size")->place,
                            "memory.pattern_size is %" PRId64 ", but the network has only %" PRId64
                            " cells and a pattern must leave some out; lower it, or use more cells",
                            recall.size, recall.cells);
    if (recall.correct > recall.size)
        return hebb_fail_at(hebb_get(root, "recall.correct")->place,
                            "recall.correct is %" PRId64 ", so the cue is larger than its pattern of %" PRId64
                            " cells; lower it, or raise memory.pattern_size",
                            recall.correct, recall.size);
    if (recall.spurious > recall.cells - recall.size)
        return hebb_fail_at(hebb_get(root, "recall.spurious")->place,
                            "recall.spurious is %" PRId64 ", but only %" PRId64
                            " cells lie outside a pattern; lower it",
                            recall.spurious, recall.cells - recall.size);
    return HEBB_OK;
}

void hebb_recall_pattern(const HebbRecall *recall, uint64_t wiring_seed, int64_t pattern, int64_t *cells) {
    HebbRandom random = hebb_random(wiring_seed, HEBB_PURPOSE('p', 'a', 't', 't'), 0, pattern);
    hebb_random_subset(&random, recall->cells, recall->size, cells);
}

HebbCue hebb_recall_cue(const HebbRecall *recall, uint64_t wiring_seed, uint64_t seed) {
    HebbCue cue = {.count = recall->correct + recall->spurious};
    cue.target = hebb_allocate(recall->size + cue.count, sizeof *cue.target);
    cue.cells = cue.target + recall->size;
    HebbRandom random = hebb_random(seed, HEBB_PURPOSE('c', 'u', 'e', 's'), 0, 0);
    hebb_recall_pattern(recall, wiring_seed, hebb_random_below(&random, recall->patterns), cue.target);

    hebb_random_subset(&random, recall->size, recall->correct, cue.cells);
    for (int64_t i = 0; i < recall->correct; i++)
        cue.cells[i] = cue.target[cue.cells[i]];

    /* These are drawn by their rank among the cells outside the pattern. */
    int64_t *spurious = cue.cells + recall->correct;
    hebb_random_subset(&random, recall->cells - recall->size, recall->spurious, spurious);
    for (int64_t i = 0, passed = 0; i < recall->spurious; i++) {
        while (passed < recall->size && cue.target[passed] <= spurious[i] + passed)
            passed++;
        spurious[i] += passed;
    }
    return cue;
}

/* The information needed to pick `some` out of `all`. */
static double bits_to_pick(double some, double all) {
    const double rest = all - some;
    return some > 0 && rest > 0 ? some * log2(all / some) + rest * log2(all / rest) : 0;
}

double hebb_recall_bits(const HebbRecall *recall) {
    return bits_to_pick((double)recall->size, (double)recall->cells);
}

double hebb_recall_quality(const HebbRecall *recall, double correct, double spurious) {
    const double active = correct + spurious;
    const double to_repair = bits_to_pick(spurious, active) +
                             bits_to_pick((double)recall->size - correct, (double)recall->cells - active);
    return 1 - to_repair / hebb_recall_bits(recall);
}

double hebb_recall_overlap(const HebbRecall *recall, double correct, double spurious) {
    const double cells = (double)recall->cells, size = (double)recall->size, active = correct + spurious;
    const double spread = sqrt(active * (1 - active / cells) * size * (1 - size / cells));
    return spread > 0 ? (correct - active * size / cells) / spread : 0;
}
