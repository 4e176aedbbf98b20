/* The pass over a panel (panels.h), into which a learning rule's change of a vector of weights is inlined. */
#pragma once

#include "base/simd.h"
#include "synapses/learning_rule.h"
#include "synapses/panels.h"

enum { HEBB_PANEL_WORDS_AHEAD = 2048 }; /* that are being fetched */

/* Gives a vector of a panel's words their new weights. `pre` and `post` are all ones in each lane whose
 * sender, and whose receiver, has fired. A word of padding must stay as it is. */
typedef HebbInts HebbPanelChange(const void *constants, HebbInts words, HebbInts pre, HebbInts post);

/* Negative in each lane whose sender has fired. */
HEBB_INLINE HebbInts hebb_panel_look_up(const uint32_t mask[HEBB_PANEL_WORDS], HebbInts words) {
#if HEBB_VECTOR_BYTES == 64
    const __m512i found = _mm512_permutex2var_epi32((__m512i)hebb_load_ints(mask), (__m512i)(words >> 5),
                                                    (__m512i)hebb_load_ints(mask + 16));
    return (HebbInts)_mm512_sllv_epi32(found, (__m512i)(~words & 31));
#elif HEBB_VECTOR_BYTES == 32
    const __m256i low = _mm256_permutevar8x32_epi32((__m256i)hebb_load_ints(mask), (__m256i)(words >> 5)),
                  high =
                      _mm256_permutevar8x32_epi32((__m256i)hebb_load_ints(mask + 8), (__m256i)(words >> 5));
    const HebbInts found =
        hebb_select_by_sign((HebbInts)((HebbWords)words << 23), (HebbInts)high, (HebbInts)low);
    return (HebbInts)_mm256_sllv_epi32((__m256i)found, (__m256i)(~words & 31));
#else
    HebbInts found = {0};
    for (int lane = 0; lane < HEBB_LANES; lane++)
        found[lane] = -(int32_t)(mask[words[lane] >> 5 & 31] >> (words[lane] & 31) & 1);
    return found;
#endif
}

/* `change` is NULL if nothing learns. */
HEBB_INLINE void hebb_sweep_panel(const HebbPanelSweep *sweep, HebbPanelChange *change,
                                  const void *constants) {
    const HebbPanel *panel = sweep->panel;
    uint32_t *words = panel->words, senders[HEBB_PANEL_WORDS]; /* a copy, which no store can change */
    memcpy(senders, sweep->senders, sizeof senders);
    for (int first = 0; first < sweep->cells; first += HEBB_LANES) {
        const int lanes = (int)hebb_min(HEBB_LANES, sweep->cells - first);
        const HebbInts post = hebb_look_up_bits(sweep->receivers, hebb_widen_bytes(panel->targets + first));
        HebbInts sums = {0};
        for (const uint32_t *end = words + (ptrdiff_t)panel->heights[first / HEBB_LANES] * HEBB_LANES;
             words < end; words += HEBB_LANES) {
            const HebbInts synapses = hebb_load_ints(words),
                           pre = hebb_panel_look_up(senders, synapses) >> 31;
            __builtin_prefetch(words + HEBB_PANEL_WORDS_AHEAD, 0, 2);
            sums += pre & synapses >> HEBB_PANEL_WEIGHT_SHIFT;
            if (change)
                hebb_store_ints(words, change(constants, synapses, pre, post));
        }
        for (int lane = 0; lane < lanes; lane++)
            sweep->input[panel->targets[first + lane]] += sums[lane];
    }
}
