/* Sums a tile's input, from stored wiring, a pathway and generated wiring. */
#include "base/fixed.h"
#include "synapses/generated.h"
#include "synapses/kernel.h"
#include "synapses/synapses.h"

typedef struct {
    const HebbSynapses *synapses;
    HebbScratch *scratch;
    const HebbTarget *tile;
    const HebbSynapseTable *table; /* NULL if nothing is stored */
    HebbClass relation;
    bool is_drawn;    /* the class's weights come from a range, so counting spikes will not do */
    bool only_lowers; /* all that is still to come is inhibition, of activity that has a floor */
} Gathering;

/* Lists the entries of the cells in one word of a mask. No branch depends on the bits: none could be
 * predicted. */
HEBB_INLINE int list_entries(uint64_t mask, int word, uint32_t *entries) {
    int count = 0;
#pragma GCC unroll 16
    for (int i = 0; i < 64; i += HEBB_LANES) {
        const unsigned bits = (unsigned)(mask >> i) & ((1U << HEBB_LANES) - 1);
        hebb_store_chosen(entries + count, hebb_load_ints(&hebb_pools.senders[64 * word + i]), bits);
        count += __builtin_popcount(bits);
    }
    return count;
}

HEBB_INLINE const HebbSenderList *list_senders(const HebbSynapses *synapses, HebbInputSums *sums,
                                               const HebbFiring *firing) {
    HebbSenderList *list = &sums->lists[(uint64_t)firing->tile % HEBB_SENDER_LISTS];
    if (list->tile == firing->tile && list->pass == sums->pass)
        return list;
    int counts[2] = {0, 0};
    for (int w = 0, words = sums->words; w < words; w++) {
        const uint64_t inhibitory = firing->masks[words + w];
        counts[0] += list_entries(firing->masks[w] & ~inhibitory, w, list->entries[0] + counts[0]);
        counts[1] += list_entries(inhibitory, w, list->entries[1] + counts[1]);
    }
    list->counts[0] = counts[0];
    list->counts[1] = counts[1];
    list->key = hebb_source_key(synapses->pairwise_key, firing->tile);
    list->tile = firing->tile;
    list->pass = sums->pass;
    return list;
}

/* Queues `counts` senders of each sign, from entry `from` of their lists. */
HEBB_INLINE void queue_block(HebbInputSums *sums, uint64_t key, const HebbSenderList *list, int from,
                             const int counts[2]) {
    HebbQueue *queue = &sums->queue;
    if (queue->blocks == HEBB_QUEUE_BLOCKS || queue->senders[0] + counts[0] > HEBB_QUEUE_SENDERS ||
        queue->senders[1] + counts[1] > HEBB_QUEUE_SENDERS)
        hebb_flush(sums);
    const int block = queue->blocks++;
    const uint64_t dealer = queue->chance->planes == 1 ? key : 0; /* 0 leaves the entries as they are */
    queue->keys[block] = key;
#pragma GCC unroll 2
    for (int sign = 0; sign < 2; sign++) {
        uint32_t *starts = queue->starts[sign] + queue->senders[sign];
        const uint32_t *entries = list->entries[sign] + from;
        queue->ends[sign][block] = queue->senders[sign] += counts[sign];
        /* In long strides, so that the number of them is steady and can be predicted. */
        const int stride = sign == 0 ? HEBB_LIST_OVERRUN : HEBB_LIST_OVERRUN / 2;
        for (int done = 0; done < counts[sign]; done += stride)
            for (int i = 0; i < stride; i += HEBB_LANES)
                hebb_store_ints(
                    starts + done + i,
                    (HebbInts)HEBB_WINDOW_START((HebbShorts)hebb_load_ints(entries + done + i), dealer) &
                        0xffff);
    }
}

/* The generator knows nothing of self-links, so those of the cells in words first..end-1 are taken back.
 * A sign whose weight is 0 was not counted; its counts then wrap, and are multiplied by that 0. */
HEBB_INLINE void queue_self_links(const Gathering *gathering, const HebbFiring *firing, int first, int end) {
    HebbInputSums *sums = &gathering->scratch->sums;
    HebbQueue *queue = &sums->queue;
    const uint64_t *linked =
        hebb_synapses_signs(gathering->synapses, gathering->tile->local, gathering->tile->id) + sums->words;
    for (int w = first; w < end; w++) {
        const uint64_t inhibitory = firing->masks[sums->words + w];
        queue->self_links[0][w] = firing->masks[w] & ~inhibitory & linked[w];
        queue->self_links[1][w] = inhibitory & linked[w];
    }
}

/* All 256 cells of a tile have one sign and have fired, which is one more than a byte can count. */
static void queue_halves(const Gathering *gathering, const HebbFiring *firing, uint64_t key,
                         const HebbSenderList *list) {
    for (int half = 0; half < 2; half++) {
        queue_block(&gathering->scratch->sums, key, list, half * HEBB_TILE_CELLS / 2,
                    (int[]){list->counts[0] / 2, list->counts[1] / 2});
        if (firing->tile == gathering->tile->id)
            queue_self_links(gathering, firing, half * HEBB_TILE_WORDS / 2, (half + 1) * HEBB_TILE_WORDS / 2);
    }
}

HEBB_INLINE void queue_spikes(const Gathering *gathering, const HebbFiring *firing) {
    HebbInputSums *sums = &gathering->scratch->sums;
    const HebbSenderList *list = list_senders(gathering->synapses, sums, firing);
    const uint64_t key = hebb_target_key(list->key, gathering->tile->id);
    const int32_t *weights = sums->queue.weights;
    const int counts[2] = {weights[0] ? list->counts[0] : 0, weights[1] ? list->counts[1] : 0};
    if (counts[0] > HEBB_QUEUE_SENDERS || counts[1] > HEBB_QUEUE_SENDERS) {
        queue_halves(gathering, firing, key, list);
    } else if (counts[0] + counts[1] > 0) {
        queue_block(sums, key, list, 0, counts);
        if (firing->tile == gathering->tile->id)
            queue_self_links(gathering, firing, 0, sums->words);
    }
}

static void add_drawn(const Gathering *gathering, const HebbFiring *firing) {
    HebbSynapseList *list = &gathering->scratch->list;
    int64_t *input = hebb_input_sums_wide(&gathering->scratch->sums);
    hebb_list_generated(gathering->synapses, firing->tile, gathering->tile->id, gathering->relation,
                        firing->masks, list);
    for (int64_t i = 0; i < list->count; i++)
        input[list->synapses[i].key & 255] += list->synapses[i].weight;
    list->count = 0;
}

static bool is_floored(HebbInputSums *sums) {
    hebb_flush(sums);
    const int32_t *input = hebb_input_sums_narrow(sums);
    int32_t highest = INT32_MIN;
    for (int i = 0; i < sums->cells; i++)
        highest = input[i] > highest ? input[i] : highest;
    return highest <= -HEBB_ONE;
}

static inline bool gather_generated(void *context, const HebbFiring *firing) {
    const Gathering *gathering = context;
    HebbInputSums *sums = &gathering->scratch->sums;
    if (gathering->table && hebb_synapse_table_has_wiring(gathering->table, firing->tile))
        return true;
    if (gathering->is_drawn)
        add_drawn(gathering, firing);
    else
        queue_spikes(gathering, firing);
    /* Once every cell is pressed to the floor, the rest cannot matter. That keeps all-to-all inhibition
     * cheap. */
    return !gathering->only_lowers || sums->queue.senders[1] < 32 || !is_floored(sums);
}

/* Flattened, so that the visitor is inlined although it is passed by a pointer. */
__attribute__((flatten)) HebbInputSums *hebb_gather(const HebbSynapses *synapses, int thread,
                                                    const HebbTarget *tile, int64_t next_tile) {
    HebbScratch *scratch = &synapses->scratch[thread];
    const HebbSynapsePlan *plan = synapses->plan;
    HebbInputSums *sums = &scratch->sums;
    Gathering gathering = {.synapses = synapses, .scratch = scratch, .tile = tile};
    sums->pass = synapses->passes;
    sums->cells = tile->cells;
    sums->padded = tile->padded;
    sums->words = synapses->network->words;
    sums->has_narrow = sums->has_wide = false;
    sums->reach = 0;
    if (synapses->spikes->count == 0 && !hebb_pathway_is_due(synapses))
        return sums;
    if (synapses->has_stored)
        scratch->ahead = hebb_synapse_table_ahead(&synapses->tables[next_tile]);

    if (synapses->has_stored && synapses->tables[tile->local].block_count > 0) {
        gathering.table = &synapses->tables[tile->local];
        hebb_gather_table(synapses, thread, &synapses->tables[tile->local], tile);
    }
    if (synapses->pathway)
        plan->pathway->gather(synapses->pathway, synapses->spikes, tile->local, hebb_input_sums_wide(sums));
    for (HebbClass c = HEBB_WITHIN; c < HEBB_PROJECTED; c++) {
        if (!plan->acts[c])
            continue;
        const HebbWeight *weights = synapses->network->weights[c];
        gathering.relation = c;
        gathering.is_drawn = weights[0].low != weights[0].high || weights[1].low != weights[1].high;
        gathering.only_lowers =
            c == HEBB_UNRELATED && weights[0].high == 0 && plan->floored && !plan->never_skips;
        sums->queue.chance = &synapses->network->chances[c];
        sums->queue.weights[0] = weights[0].low;
        sums->queue.weights[1] = weights[1].low;
        hebb_visit_firings(synapses, scratch, hebb_tile_primitive(synapses->network, tile->id), c,
                           gather_generated, &gathering);
        if (sums->queue.blocks > 0)
            hebb_flush(sums);
    }
    return sums;
}
