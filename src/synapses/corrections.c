#include "synapses/corrections.h"

#include <string.h>

#include "synapses/plasticity.h"

enum {
    FEWEST_SLOTS = 64,
    MASK_CELLS = 1 << 18, /* of a pane, so that the mask of those that fired stays in the cache */
    SPIKES_FOR_THREADS = 64
};

typedef struct {
    int64_t local_target;
    HebbStoredWeight weight, drawn;
} Correction;

typedef struct {
    int64_t sender, count, capacity;
    Correction *items; /* by target; NULL in an empty slot */
} Row;

/* One share's rows, in an open hash table that is at most half full. */
typedef struct {
    _Alignas(64) Row *slots;
    int64_t slot_count, row_count, synapses, capacity;
} Table;

struct HebbCorrections {
    Table *tables;
    int shares;
    HebbChangedSynapse *by_target; /* NULL until it is needed */
    int64_t listed;
};

/* ---- The rows ---- */

static HebbCorrections *create(int shares) {
    HebbCorrections *corrections = hebb_allocate(1, sizeof *corrections);
    *corrections = (HebbCorrections){hebb_map(shares, sizeof(Table)), .shares = shares};
    for (Table *table = corrections->tables; table < corrections->tables + shares; table++)
        table->slots = hebb_allocate(table->slot_count = FEWEST_SLOTS, sizeof(Row));
    return corrections;
}

void hebb_corrections_free(HebbCorrections *corrections) {
    if (!corrections)
        return;
    for (Table *table = corrections->tables; table < corrections->tables + corrections->shares; table++) {
        for (const Row *row = table->slots; row < table->slots + table->slot_count; row++)
            free(row->items);
        free(table->slots);
    }
    hebb_unmap(corrections->tables, corrections->shares, sizeof(Table));
    free(corrections->by_target);
    free(corrections);
}

HebbCorrections *hebb_corrections_copy(const HebbCorrections *corrections) {
    HebbCorrections *copy = corrections ? create(corrections->shares) : NULL;
    for (int share = 0; copy && share < copy->shares; share++) {
        Table *table = &copy->tables[share];
        free(table->slots);
        *table = corrections->tables[share];
        table->slots = hebb_duplicate(table->slots, table->slot_count, sizeof(Row));
        for (Row *row = table->slots; row < table->slots + table->slot_count; row++)
            row->items = row->items ? hebb_duplicate(row->items, row->capacity, sizeof(Correction)) : NULL;
    }
    return copy;
}

double hebb_corrections_bytes(const HebbCorrections *corrections) {
    double bytes = 0;
    for (int share = 0; corrections && share < corrections->shares; share++)
        bytes += (double)corrections->tables[share].slot_count * sizeof(Row) +
                 (double)corrections->tables[share].capacity * sizeof(Correction);
    return bytes;
}

/* Makes a bundle's corrections ready to be changed. */
static void prepare(HebbBundle *bundle, int shares) {
    if (!bundle->corrections)
        bundle->corrections = create(shares);
    free(bundle->corrections->by_target);
    bundle->corrections->by_target = NULL;
}

static Table *table_of(const HebbBundle *bundle, int64_t local_target) {
    return &bundle->corrections->tables[local_target / bundle->input->share_cells];
}

/* A sender's row, or else the empty slot for it. */
static Row *find_row(const Table *table, int64_t sender) {
    for (uint64_t slot = (uint64_t)sender * HEBB_GOLDEN >> 24;; slot++) {
        Row *row = &table->slots[slot & (uint64_t)(table->slot_count - 1)];
        if (!row->items || row->sender == sender)
            return row;
    }
}

static void add_slots(Table *table) {
    const Table old = *table;
    table->slots = hebb_allocate(table->slot_count *= 2, sizeof(Row));
    for (const Row *row = old.slots; row < old.slots + old.slot_count; row++)
        if (row->items)
            *find_row(table, row->sender) = *row;
    free(old.slots);
}

/* NULL if the synapse is as it was drawn. */
static Correction *find(const Table *table, int64_t sender, int64_t local_target) {
    const Row *row = find_row(table, sender);
    const int64_t i = hebb_lower_bound(row->items, row->count, sizeof *row->items, local_target);
    return i < row->count && row->items[i].local_target == local_target ? &row->items[i] : NULL;
}

static void insert(Table *table, int64_t sender, Correction correction) {
    if (2 * table->row_count >= table->slot_count)
        add_slots(table);
    Row *row = find_row(table, sender);
    const int64_t i = hebb_lower_bound(row->items, row->count, sizeof correction, correction.local_target),
                  capacity = row->capacity;
    table->row_count += !row->items;
    row->sender = sender;
    row->items = hebb_grow(row->items, &row->capacity, row->count + 1, sizeof correction);
    memmove(row->items + i + 1, row->items + i, (size_t)(row->count++ - i) * sizeof correction);
    row->items[i] = correction;
    table->capacity += row->capacity - capacity;
    table->synapses++;
}

static void take_synapse(void *found, const HebbSynapse *synapse) {
    *(HebbSynapse *)found = *synapse;
}

/* A synapse's weight as the job draws it. Returns false if the two cells are not connected. */
static bool draw(const HebbBundle *bundle, int64_t sender, int64_t target, HebbStoredWeight *weight) {
    HebbSynapse found = {.source = -1};
    hebb_windows_list(&bundle->windows, sender, (HebbRange){.first = target, .end = target + 1},
                      (HebbSink){take_synapse, &found});
    *weight = hebb_bundle_store(bundle, &found);
    return found.source == sender;
}

/* ---- Delivery ---- */

void hebb_corrections_push(const HebbBundle *bundle, int share, const HebbDelivery *delivery) {
    const Table *table = &bundle->corrections->tables[share];

    int64_t *sums = hebb_bundle_sums(bundle, bundle->set->projection->weight.low < 0);
    for (int64_t i = 0; i < delivery->sender_count; i++) {
        const Row *row = find_row(table, delivery->scratch->senders[i]);
        for (int64_t j = 0; j < row->count; j++)
            sums[row->items[j].local_target] += (int64_t)hebb_bundle_value(bundle, row->items[j].weight) -
                                                (int64_t)hebb_bundle_value(bundle, row->items[j].drawn);
    }
}

/* ---- Learning ---- */

/* The projection's senders whose spikes arrive on a step, in the thread's own list. */
static int64_t list_senders(const HebbSynapses *synapses, const HebbBundle *bundle, int64_t step,
                            HebbScratch *scratch) {
    const HebbSpikes *spikes = hebb_history_at(&synapses->history, step - bundle->delays.first);
    const int64_t all = spikes ? hebb_spikes_cells(spikes, synapses->network, spikes->count,
                                                   &scratch->senders, &scratch->sender_capacity)
                               : 0;
    int64_t count = 0;
    for (int64_t i = 0; i < all; i++)
        if (hebb_ranges_contain(&bundle->set->projection->from, scratch->senders[i]))
            scratch->senders[count++] = scratch->senders[i];
    return count;
}

typedef struct {
    const int64_t *ids;
    int64_t count;
} Cells;

static void learn_synapse(const HebbBundle *bundle, int64_t sender, int64_t target, int64_t local_target) {
    Table *table = table_of(bundle, local_target);
    Correction fresh = {.local_target = local_target}, *known = find(table, sender, local_target);
    if (known) {
        hebb_plasticity_on_coincidence(bundle, &known->weight);
    } else if (draw(bundle, sender, target, &fresh.drawn)) {
        fresh.weight = fresh.drawn;
        hebb_plasticity_on_coincidence(bundle, &fresh.weight);
        if (hebb_bundle_value(bundle, fresh.weight) != hebb_bundle_value(bundle, fresh.drawn))
            insert(table, sender, fresh);
    }
}

/* Looks through each sender's window for receivers that fired, which costs no more than the delivery did.
 * They all lie in one pane. */
static void learn_in_pane(const HebbBundle *bundle, HebbPiece piece, Cells senders, Cells fired) {
    const HebbWindows *windows = &bundle->windows;
    const int64_t first = fired.ids[0];
    const HebbPane pane =
        hebb_windows_pane(windows, (HebbRange){.first = first, .end = fired.ids[fired.count - 1] + 1});
    uint64_t mask[MASK_CELLS / 64];
    memset(mask, 0, (size_t)hebb_divide_up(pane.cells, 64) * sizeof *mask);
    for (int64_t i = 0; i < fired.count; i++)
        hebb_set_bit(mask, fired.ids[i] - first);
    for (const int64_t *sender = senders.ids; sender < senders.ids + senders.count; sender++) {
        const uint32_t place = hebb_windows_place(windows, pane, *sender);
        const uint32_t *hit = hebb_windows_seek(windows, place);
        for (uint32_t cell; (cell = *hit - place) < pane.cells; hit++)
            if (__builtin_expect((int)(mask[cell / 64] >> cell % 64 & 1), 0))
                learn_synapse(bundle, *sender, first + cell, piece.local + first + cell - piece.cells.first);
    }
}

static int64_t count_below(Cells cells, int64_t id) {
    return hebb_lower_bound(cells.ids, cells.count, sizeof *cells.ids, id);
}

static void learn_in_piece(const HebbBundle *bundle, HebbPiece piece, Cells senders, Cells fired) {
    for (int64_t i = count_below(fired, piece.cells.first), end;
         i < fired.count && fired.ids[i] < piece.cells.end; i = end) {
        const HebbRange most = {.first = fired.ids[i],
                                .end = hebb_min(piece.cells.end, fired.ids[i] + MASK_CELLS)};
        end = count_below(fired, most.first + hebb_windows_pane(&bundle->windows, most).cells);
        learn_in_pane(bundle, piece, senders, (Cells){fired.ids + i, end - i});
    }
}

static void learn_in_bundle(HebbSynapses *synapses, HebbBundle *bundle, int64_t step, Cells fired) {
    const int threads = synapses->domain->team.threads;
    const int64_t count = list_senders(synapses, bundle, step, synapses->scratch);
    const Cells senders = {synapses->scratch->senders, count};
    if (senders.count == 0)
        return;
    const double bytes = hebb_corrections_bytes(bundle->corrections);
    prepare(bundle, threads);
#pragma omp parallel for num_threads(threads) schedule(static) if (threads > 1 && count >= SPIKES_FOR_THREADS)
    for (int share = 0; share < threads; share++)
        for (int64_t p = bundle->share_pieces[share]; p < bundle->share_pieces[share + 1]; p++)
            learn_in_piece(bundle, bundle->pieces[p], senders, fired);
    synapses->storage.growth += hebb_corrections_bytes(bundle->corrections) - bytes;
}

void hebb_corrections_learn(HebbSynapses *synapses, const HebbSpikes *fired) {
    int64_t *ids = NULL, count = 0, capacity = 0;
    synapses->storage.growth = 0;
    for (int i = 0; fired->own > 0 && i < synapses->open_count; i++) {
        HebbBundle *bundle = synapses->open[i];
        if (!hebb_bundle_corrects(bundle) || !hebb_ranges_contain(&bundle->plan->steps, fired->step))
            continue;
        if (!ids)
            count = hebb_spikes_cells(fired, synapses->network, fired->own, &ids, &capacity);
        learn_in_bundle(synapses, bundle, fired->step, (Cells){ids, count});
    }
    synapses->storage.stored += synapses->storage.growth;
    free(ids);
}

void hebb_corrections_check(HebbSynapses *synapses) {
    HebbStorage *storage = &synapses->storage;
    bool any = false;
    for (int i = 0; i < synapses->open_count; i++)
        any |= hebb_bundle_corrects(synapses->open[i]);
    if (!any)
        return;
    /* A checkpoint lists them by target in half as much room again, and qsort takes a copy of that list. */
    storage->wanted =
        (double)hebb_team_max(&synapses->domain->team, (int64_t)(4 * (storage->stored + storage->growth)));
    storage->crowded = hebb_team_max(&synapses->domain->team, storage->wanted > storage->limit);
}

/* ---- For listings and checkpoints ---- */

void hebb_corrections_apply(const HebbBundle *bundle, const HebbDomain *domain, HebbSynapse *synapse) {
    if (!bundle->corrections)
        return;
    int64_t local;
    hebb_domain_locate_cell(domain, bundle->set->to, synapse->target, &local);
    const Correction *known = find(table_of(bundle, local), synapse->source, local);
    if (known)
        hebb_synapse_set_stored(synapse, hebb_bundle_value(bundle, known->weight), bundle->cells.is_real);
}

bool hebb_corrections_set(HebbSynapses *synapses, const HebbSynapse *synapse) {
    HebbBundle *bundle = &synapses->bundles[synapse->set];
    const HebbProjection *projection = bundle->set->projection;
    Correction fresh = {.weight = hebb_bundle_store(bundle, synapse)};
    if (!bundle->windows.hits || !hebb_ranges_contain(&projection->from, synapse->source) ||
        !hebb_ranges_contain(&projection->to, synapse->target) ||
        !draw(bundle, synapse->source, synapse->target, &fresh.drawn))
        return false;
    hebb_domain_locate_cell(synapses->domain, bundle->set->to, synapse->target, &fresh.local_target);
    prepare(bundle, synapses->domain->team.threads);
    Table *table = table_of(bundle, fresh.local_target);
    Correction *known = find(table, synapse->source, fresh.local_target);
    if (known)
        *known = fresh;
    else
        insert(table, synapse->source, fresh);
    return true;
}

static int compare_changed(const void *a, const void *b) {
    const HebbChangedSynapse *x = a, *y = b;
    return x->local_target != y->local_target ? hebb_compare_int64(&x->local_target, &y->local_target)
                                              : hebb_compare_int64(&x->source, &y->source);
}

static void list_by_target(HebbCorrections *corrections) {
    const Table *const end = corrections->tables + corrections->shares;
    corrections->listed = 0;
    for (const Table *table = corrections->tables; table < end; table++)
        corrections->listed += table->synapses;
    HebbChangedSynapse *next = corrections->by_target = hebb_allocate(corrections->listed, sizeof *next);
    for (const Table *table = corrections->tables; table < end; table++)
        for (const Row *row = table->slots; row < table->slots + table->slot_count; row++)
            for (int64_t i = 0; i < row->count; i++)
                *next++ = (HebbChangedSynapse){row->items[i].local_target, row->sender, row->items[i].weight};
    qsort(corrections->by_target, (size_t)corrections->listed, sizeof *next, compare_changed);
}

const HebbChangedSynapse *hebb_corrections_into(HebbCorrections *corrections, HebbRange local_cells,
                                                int64_t *count) {
#pragma omp critical(hebb_corrections)
    if (!corrections->by_target)
        list_by_target(corrections);
    const HebbChangedSynapse *all = corrections->by_target;
    const int64_t first = hebb_lower_bound(all, corrections->listed, sizeof *all, local_cells.first);
    *count = hebb_lower_bound(all, corrections->listed, sizeof *all, local_cells.end) - first;
    return all + first;
}
