#include "engine/stage.h"

enum { DIGIT_BITS = 9, DIGITS = 1 << DIGIT_BITS, FEWEST_FOR_RADIX = 64 };

static int compare_staged(const void *a, const void *b) {
    const HebbStaged *x = a, *y = b;
    return x->key != y->key ? (x->key > y->key) - (x->key < y->key)
                            : (x->weight > y->weight) - (x->weight < y->weight);
}

/* A stable sort on the digit of the key that starts at bit `shift`. */
static void sort_by_digit(const HebbStaged *from, int64_t count, int shift, HebbStaged *to) {
    int64_t places[DIGITS] = {0};
    for (int64_t i = 0; i < count; i++)
        places[from[i].key >> shift & (DIGITS - 1)]++;
    for (int64_t digit = 0, before = 0; digit < DIGITS; digit++) {
        before += places[digit];
        places[digit] = before - places[digit];
    }
    for (int64_t i = 0; i < count; i++)
        to[places[from[i].key >> shift & (DIGITS - 1)]++] = from[i];
}

/* A radix sort, which passes over the bits that all the keys share. */
static void sort_by_key(HebbStage *stage) {
    uint64_t varying = 0;
    for (int64_t i = 1; i < stage->count; i++)
        varying |= (uint64_t)(stage->synapses[i].key ^ stage->synapses[0].key);
    HebbStaged *spare = hebb_reallocate(NULL, stage->count, sizeof *spare);
    for (; varying; stage->capacity = stage->count) {
        const int shift = __builtin_ctzll(varying);
        HebbStaged *const sorted = spare;
        sort_by_digit(stage->synapses, stage->count, shift, sorted);
        spare = stage->synapses;
        stage->synapses = sorted;
        varying &= ~((uint64_t)(DIGITS - 1) << shift);
    }
    free(spare);
}

void hebb_stage_sort(HebbStage *stage) {
    int64_t sorted = 1;
    while (sorted < stage->count && stage->synapses[sorted - 1].key < stage->synapses[sorted].key)
        sorted++;
    if (sorted >= stage->count)
        return;
    if (stage->count < FEWEST_FOR_RADIX) {
        qsort(stage->synapses, (size_t)stage->count, sizeof(HebbStaged), compare_staged);
        return;
    }
    sort_by_key(stage);
    for (int64_t first = 0, end = 1; first < stage->count; first = end++) {
        while (end < stage->count && stage->synapses[end].key == stage->synapses[first].key)
            end++;
        if (end - first > 1)
            qsort(stage->synapses + first, (size_t)(end - first), sizeof(HebbStaged), compare_staged);
    }
}
