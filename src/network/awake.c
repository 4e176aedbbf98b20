#include "network/awake.h"

HebbAwake hebb_awake_create(int64_t tiles) {
    return (HebbAwake){.bits = hebb_allocate(hebb_divide_up(tiles, 64), sizeof(uint64_t)),
                       .summary = hebb_allocate(hebb_divide_up(tiles, 4096), sizeof(uint64_t)),
                       .tiles = tiles,
                       .list = hebb_allocate(tiles, sizeof(int32_t))};
}

void hebb_awake_free(HebbAwake *awake) {
    free(awake->bits);
    free(awake->summary);
    free(awake->list);
}

void hebb_awake_add_run(HebbAwake *awake, int64_t first, int64_t end) {
    for (int64_t w = first / 64; first < end && 64 * w < end; w++) {
        const uint64_t added = hebb_span_word(0, first - 64 * w, end - 64 * w) & ~awake->bits[w];
        if (!added)
            continue;
        awake->count += __builtin_popcountll(added);
        awake->bits[w] |= added;
        awake->is_listed = false;
        hebb_set_bit(awake->summary, w);
    }
}

int64_t hebb_awake_list(HebbAwake *awake) {
    for (int64_t s = 0, count = 0; !awake->is_listed && count < awake->count; s++) {
        for (uint64_t words = awake->summary[s]; words; words &= words - 1) {
            const int64_t w = 64 * s + __builtin_ctzll(words);
            for (uint64_t rest = awake->bits[w]; rest; rest &= rest - 1)
                awake->list[count++] = (int32_t)(64 * w + __builtin_ctzll(rest));
        }
    }
    awake->is_listed = true;
    return awake->count;
}
