#include "synapses/bundle_lists.h"

#include <string.h>

#include "config/limits.h"
#include "synapses/corrections.h"

/* A set's record is a head, a SavedTrace for each cell if it has those, and the synapses, each with a
 * HebbRowState if it has those. For a set in windows they are just those that have changed. */
typedef struct {
    uint32_t set, flags;
    uint64_t synapses;
} Head;

typedef struct __attribute__((packed)) {
    int64_t steps;
    float value;
} SavedTrace;

typedef struct {
    int64_t source;
    uint8_t target, inhibitory;
    uint16_t delay;
    HebbStoredWeight weight;
} Saved;

enum { HAS_TRACES = 1, HAS_STATES = 2, IS_REAL = 4, ARE_CORRECTIONS = 8 };

/* A tile's cells in a population; none if it is of another. */
typedef struct {
    int64_t first, local;
    int cells;
} Cells;

static Cells cells_of(const HebbSynapses *synapses, const HebbPopulation *population, int64_t local_tile) {
    const int64_t tile = hebb_domain_tile(synapses->domain, local_tile);
    Cells cells = {.first = hebb_tile_first_cell(synapses->network, tile)};
    if (hebb_tile_population(synapses->network, tile) != population)
        return cells;
    hebb_domain_locate_cell(synapses->domain, population, cells.first, &cells.local);
    cells.cells = hebb_tile_cells(synapses->network, tile);
    return cells;
}

static void add_columns(const HebbBundle *bundle) {
#pragma omp critical(hebb_columns)
    for (int64_t t = 0; t < bundle->table_count; t++)
        hebb_row_table_add_columns(&bundle->tables[t]);
}

static void visit_columns(const HebbNetwork *network, const HebbBundle *bundle, Cells cells,
                          HebbSynapseVisitor visit, void *context) {
    for (int cell = 0; cell < cells.cells; cell++) {
        const HebbRowTable *table = hebb_bundle_table(bundle, cells.local + cell);
        const int64_t *starts = table->column_starts + cells.local + cell - table->first;
        for (const HebbColumnEntry *entry = table->columns + starts[0]; entry < table->columns + starts[1];
             entry++) {
            const HebbRowGroup *group = &table->groups[entry->row >> 8];
            HebbSynapse synapse = {.source = hebb_tile_first_cell(network, group->key >> HEBB_DELAY_BITS) +
                                             hebb_group_sender(group, entry->row & 255),
                                   .target = cells.first + cell,
                                   .set = (uint16_t)bundle->index,
                                   .inhibitory = group->inhibitory,
                                   .delay = (uint16_t)group->key};
            hebb_synapse_set_stored(&synapse,
                                    table->has_weights
                                        ? hebb_bundle_value(bundle, hebb_group_weights(group)[entry->index])
                                        : bundle->same_value,
                                    bundle->cells.is_real);
            visit(context, &synapse, group->states ? &group->states[entry->row & 255] : NULL);
        }
    }
}

static void give(void *sink, const HebbSynapse *synapse, const HebbRowState *state) {
    (void)state;
    ((HebbSink *)sink)->add(((HebbSink *)sink)->context, synapse);
}

typedef struct {
    const HebbBundle *bundle;
    const HebbDomain *domain;
    HebbSynapseVisitor visit;
    void *context;
} Lister;

static void give_generated(void *context, const HebbSynapse *synapse) {
    const Lister *lister = context;
    HebbSynapse given = *synapse;
    given.is_real = lister->bundle->cells.is_real;
    hebb_corrections_apply(lister->bundle, lister->domain, &given);
    lister->visit(lister->context, &given, NULL);
}

static void list_windows(const HebbDomain *domain, const HebbBundle *bundle, Cells cells,
                         HebbSynapseVisitor visit, void *context) {
    const HebbRanges *from = &bundle->set->projection->from, *to = &bundle->set->projection->to;
    const int64_t end = cells.first + cells.cells;
    for (int64_t i = hebb_ranges_find(to, cells.first); i < to->count && to->ranges[i].first < end; i++)
        for (const HebbRange *senders = from->ranges; senders < HEBB_END(from->ranges, from->count);
             senders++)
            for (int64_t sender = senders->first; sender < senders->end; sender++)
                hebb_windows_list(&bundle->windows, sender,
                                  (HebbRange){.first = hebb_max(cells.first, to->ranges[i].first),
                                              .end = hebb_min(end, to->ranges[i].end)},
                                  (HebbSink){give_generated, &(Lister){bundle, domain, visit, context}});
}

void hebb_bundle_visit(const HebbSynapses *synapses, const HebbBundle *bundle, int64_t local_tile,
                       HebbSynapseVisitor visit, void *context) {
    const Cells cells = cells_of(synapses, bundle->set->to, local_tile);
    if (cells.cells > 0 && bundle->form == HEBB_IN_WINDOWS) {
        list_windows(synapses->domain, bundle, cells, visit, context);
    } else if (cells.cells > 0) {
        add_columns(bundle);
        visit_columns(synapses->network, bundle, cells, visit, context);
    }
}

void hebb_bundle_list(const HebbSynapses *synapses, int set, int64_t local_tile, HebbSink sink) {
    hebb_bundle_visit(synapses, &synapses->bundles[set], local_tile, give, &sink);
}

void hebb_bundles_list(const HebbSynapses *synapses, int64_t local_tile, HebbSink sink) {
    for (HebbBundle *const *each = synapses->open; each < synapses->open + synapses->open_count; each++)
        hebb_bundle_list(synapses, (*each)->index, local_tile, sink);
}

/* ---- Checkpoints ---- */

typedef struct {
    const HebbBundle *bundle;
    int64_t first_cell;
    char *at;
} Packer;

static void put(Packer *packer, const void *item, size_t bytes) {
    packer->at = (char *)memcpy(packer->at, item, bytes) + bytes;
}

static void pack_synapse(void *context, const HebbSynapse *synapse, const HebbRowState *state) {
    Packer *packer = context;
    put(packer,
        &(Saved){synapse->source, (uint8_t)(synapse->target - packer->first_cell), synapse->inhibitory,
                 synapse->delay, hebb_bundle_store(packer->bundle, synapse)},
        sizeof(Saved));
    if (state)
        put(packer, state, sizeof *state);
}

static size_t record_bytes(Head head, int cells) {
    return sizeof head + (head.flags & HAS_TRACES ? (size_t)cells * sizeof(SavedTrace) : 0) +
           head.synapses * (sizeof(Saved) + (head.flags & HAS_STATES ? sizeof(HebbRowState) : 0));
}

/* Returns the bytes, and only counts if `at` is NULL. */
static size_t pack_corrections(const HebbBundle *bundle, Cells cells, void *at) {
    const HebbProjection *projection = bundle->set->projection;
    if (!bundle->corrections)
        return 0;
    int64_t count;
    const HebbChangedSynapse *changed = hebb_corrections_into(
        bundle->corrections, (HebbRange){.first = cells.local, .end = cells.local + cells.cells}, &count);
    if (count == 0)
        return 0;
    const Head head = {(uint32_t)bundle->index, ARE_CORRECTIONS | (bundle->cells.is_real ? IS_REAL : 0U),
                       (uint64_t)count};
    Packer packer = {.at = at};
    if (at)
        put(&packer, &head, sizeof head);
    for (int64_t i = 0; at && i < count; i++)
        put(&packer,
            &(Saved){changed[i].source, (uint8_t)(changed[i].local_target - cells.local),
                     projection->weight.low < 0, (uint16_t)projection->delay.low, changed[i].weight},
            sizeof(Saved));
    return record_bytes(head, cells.cells);
}

int64_t hebb_bundles_pack(const HebbSynapses *synapses, int64_t local_tile, uint32_t *words) {
    size_t bytes = 0;
    for (HebbBundle *const *each = synapses->open; each < synapses->open + synapses->open_count; each++) {
        const HebbBundle *bundle = *each;
        const Cells cells = bundle->is_kept ? cells_of(synapses, bundle->set->to, local_tile) : (Cells){0};
        if (cells.cells == 0)
            continue;
        if (bundle->form == HEBB_IN_WINDOWS) {
            bytes += pack_corrections(bundle, cells, words ? (char *)words + bytes : NULL);
            continue;
        }
        add_columns(bundle);
        Head head = {(uint32_t)bundle->index,
                     (bundle->traces ? HAS_TRACES : 0U) | (bundle->has_states ? HAS_STATES : 0U) |
                         (bundle->cells.is_real ? IS_REAL : 0U),
                     0};
        for (int64_t cell = cells.local; cell < cells.local + cells.cells; cell++) {
            const HebbRowTable *table = hebb_bundle_table(bundle, cell);
            head.synapses += (uint64_t)(table->column_starts[cell - table->first + 1] -
                                        table->column_starts[cell - table->first]);
        }
        if (words) {
            Packer packer = {bundle, cells.first, (char *)words + bytes};
            put(&packer, &head, sizeof head);
            for (int64_t cell = cells.local; bundle->traces && cell < cells.local + cells.cells; cell++)
                put(&packer, &(SavedTrace){bundle->traces[cell].steps, bundle->traces[cell].value},
                    sizeof(SavedTrace));
            visit_columns(synapses->network, bundle, cells, pack_synapse, &packer);
        }
        bytes += record_bytes(head, cells.cells);
    }
    return (int64_t)(bytes / sizeof *words);
}

static bool is_possible(int64_t steps, float trace) {
    return steps >= 0 && steps <= (int64_t)HEBB_MAX_STEPS + 1 && trace >= 0 && trace <= 1e12F;
}

static bool is_share(float value) {
    return value >= 0 && value <= 1.001F;
}

static bool unpack_synapses(HebbBuilder *builder, Head head, Cells cells, const char *at) {
    const HebbBundle *bundle = &builder->synapses->bundles[head.set];
    const HebbPopulation *from = builder->synapses->network->sets[head.set].from;
    for (uint64_t i = 0; i < head.synapses; i++) {
        Saved saved;
        HebbRowState state = {0};
        memcpy(&saved, at, sizeof saved);
        if (head.flags & HAS_STATES)
            memcpy(&state, at + sizeof saved, sizeof state);
        at += sizeof saved + (head.flags & HAS_STATES ? sizeof state : 0);
        const bool is_real = head.flags & IS_REAL;
        const double value = is_real ? (double)saved.weight.real : (double)saved.weight.fixed;
        if (saved.source < from->first_cell || saved.source >= from->first_cell + from->total_cells ||
            saved.target >= cells.cells || saved.inhibitory > 1 ||
            !(fabs(value) <= HEBB_MAX_WEIGHT * (is_real ? HEBB_REAL_UNIT : HEBB_ONE)) ||
            (saved.delay > 1 && bundle->form == HEBB_IN_BLOCKS) || !is_possible(state.steps, state.trace) ||
            !is_share(state.use) || !is_share(state.active) || !is_share(state.inactive))
            return false;
        HebbSynapse synapse = {.source = saved.source,
                               .target = cells.first + saved.target,
                               .set = (uint16_t)head.set,
                               .inhibitory = saved.inhibitory,
                               .delay = saved.delay};
        hebb_synapse_set_stored(&synapse, value, is_real);
        if (!(head.flags & ARE_CORRECTIONS))
            hebb_builder_keep(builder, &synapse, state.steps > 0 && bundle->has_states ? &state : NULL);
        else if (!hebb_corrections_set(builder->synapses, &synapse))
            return false;
    }
    return true;
}

bool hebb_bundles_unpack(HebbBuilder *builder, int64_t local_tile, const uint32_t *words, int64_t length) {
    HebbSynapses *synapses = builder->synapses;
    for (const char *at = (const char *)words, *const end = (const char *)(words + length); at < end;) {
        Head head;
        if ((size_t)(end - at) < sizeof head)
            return false;
        memcpy(&head, at, sizeof head);
        const Cells cells = head.set < (uint32_t)synapses->network->set_count
                                ? cells_of(synapses, synapses->network->sets[head.set].to, local_tile)
                                : (Cells){0};
        if (cells.cells == 0 || head.synapses > (uint64_t)length ||
            record_bytes(head, cells.cells) > (size_t)(end - at))
            return false;
        if (!(head.flags & ARE_CORRECTIONS))
            hebb_builder_expect(builder, (int)head.set);
        const HebbBundle *bundle = &synapses->bundles[head.set];
        for (size_t cell = 0; head.flags & HAS_TRACES && bundle->traces && cell < (size_t)cells.cells;
             cell++) {
            SavedTrace trace;
            memcpy(&trace, at + sizeof head + cell * sizeof trace, sizeof trace);
            if (!is_possible(trace.steps, trace.value))
                return false;
            bundle->traces[(size_t)cells.local + cell] = (HebbTrace){trace.steps, trace.value};
        }
        if (!unpack_synapses(builder, head, cells,
                             at + record_bytes((Head){.flags = head.flags}, cells.cells)))
            return false;
        at += record_bytes(head, cells.cells);
    }
    return true;
}
