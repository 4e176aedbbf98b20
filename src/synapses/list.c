#include "synapses/list.h"

enum { DIGIT_BITS = 9, DIGITS = 1 << DIGIT_BITS, FEWEST_FOR_RADIX = 64 };

static int compare_packed(const void *a, const void *b) {
    const HebbPackedSynapse *x = a, *y = b;
    return x->key != y->key ? (x->key > y->key) - (x->key < y->key)
                            : (x->weight > y->weight) - (x->weight < y->weight);
}

/* A stable sort on the digit of the key that starts at bit `shift`. */
static void sort_by_digit(const HebbPackedSynapse *from, int64_t count, int shift, HebbPackedSynapse *to) {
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
static void sort_by_key(HebbSynapseList *list) {
    uint64_t varying = 0;
    for (int64_t i = 1; i < list->count; i++)
        varying |= (uint64_t)(list->synapses[i].key ^ list->synapses[0].key);
    HebbPackedSynapse *spare = hebb_reallocate(NULL, list->count, sizeof *spare);
    for (; varying; list->capacity = list->count) {
        const int shift = __builtin_ctzll(varying);
        HebbPackedSynapse *const sorted = spare;
        sort_by_digit(list->synapses, list->count, shift, sorted);
        spare = list->synapses;
        list->synapses = sorted;
        varying &= ~((uint64_t)(DIGITS - 1) << shift);
    }
    free(spare);
}

void hebb_synapse_list_sort(HebbSynapseList *list) {
    int64_t sorted = 1;
    while (sorted < list->count && list->synapses[sorted - 1].key < list->synapses[sorted].key)
        sorted++;
    if (sorted >= list->count)
        return;
    if (list->count < FEWEST_FOR_RADIX) {
        qsort(list->synapses, (size_t)list->count, sizeof(HebbPackedSynapse), compare_packed);
        return;
    }
    sort_by_key(list);
    for (int64_t first = 0, end = 1; first < list->count; first = end++) {
        while (end < list->count && list->synapses[end].key == list->synapses[first].key)
            end++;
        if (end - first > 1)
            qsort(list->synapses + first, (size_t)(end - first), sizeof(HebbPackedSynapse), compare_packed);
    }
}
