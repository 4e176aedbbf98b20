#include "network/awake.h"

HebbAwake hebb_awake_create(int64_t tiles) {
    return (HebbAwake){.bits = hebb_allocate(hebb_divide_up(tiles, 64), sizeof(uint64_t)),
                       .summary = hebb_allocate(hebb_divide_up(tiles, 4096), sizeof(uint64_t)),
                       .tiles = tiles};
}

void hebb_awake_free(HebbAwake *awake) {
    free(awake->bits);
    free(awake->summary);
}

void hebb_awake_add_run(HebbAwake *awake, int64_t first, int64_t end) {
    for (int64_t w = first / 64; first < end && 64 * w < end; w++) {
        const uint64_t run = hebb_span_word(0, first - 64 * w, end - 64 * w);
        awake->count += __builtin_popcountll(run & ~awake->bits[w]);
        awake->bits[w] |= run;
        hebb_set_bit(awake->summary, w);
    }
}

int64_t hebb_awake_take(HebbAwake *awake, int32_t *tiles) {
    int64_t count = 0;
    for (int64_t s = 0; count < awake->count; s++) {
        for (; awake->summary[s]; awake->summary[s] &= awake->summary[s] - 1) {
            const int64_t w = 64 * s + __builtin_ctzll(awake->summary[s]);
            for (uint64_t rest = awake->bits[w]; rest; rest &= rest - 1)
                tiles[count++] = (int32_t)(64 * w + __builtin_ctzll(rest));
            awake->bits[w] = 0;
        }
    }
    awake->count = 0;
    return count;
}
