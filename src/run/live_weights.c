/* The weights of a live simulation. */
#include <inttypes.h>
#include <string.h>

#include "config/limits.h"
#include "network/group.h"
#include "network/projection.h"
#include "run/live.h"
#include "run/live_log.h"
#include "synapses/builder.h"
#include "synapses/edit.h"
#include "synapses/set_plan.h"
#include "synapses/synapses.h"

/* A synapse as the user sees it. `order` settles ties: it is the set, or the row of a table. */
typedef struct {
    HebbConnection connection;
    int64_t order;
    double new_weight;
    bool inhibitory, is_taken;
} Entry;

typedef struct {
    const HebbPlan *plan;
    const HebbRanges *targets; /* NULL for all */
    int set;                   /* -1 for all */
    Entry *entries;
    int64_t count, capacity;
} Entries;

#define COMPARE(member) (x->member != y->member) ? (x->member > y->member) - (x->member < y->member)

static int compare_pairs(const void *a, const void *b) {
    const HebbConnection *x = a, *y = b;
    return COMPARE(target) : COMPARE(source) : 0;
}

static int compare_connections(const void *a, const void *b) {
    const HebbConnection *x = a, *y = b;
    return COMPARE(target) : COMPARE(source) : COMPARE(projection) : COMPARE(delay) : 0;
}

static int compare_entries(const void *a, const void *b) {
    const Entry *x = a, *y = b;
    const int order = compare_connections(a, b);
    return order != 0 ? order : COMPARE(order) : COMPARE(connection.weight) : COMPARE(inhibitory) : 0;
}

static void add_entry(Entries *list, Entry entry) {
    list->entries = hebb_grow(list->entries, &list->capacity, list->count + 1, sizeof entry);
    list->entries[list->count++] = entry;
}

static void sort_entries(Entries *list) {
    if (list->count > 1)
        qsort(list->entries, (size_t)list->count, sizeof(Entry), compare_entries);
}

/* The weight as the receiving cells hold it. */
static Entry entry_of(const HebbPlan *plan, const HebbSynapse *synapse) {
    const HebbProjection *projection = plan->network.sets[synapse->set].projection;
    return (Entry){{synapse->source, synapse->target,
                    hebb_set_input(&plan->synapses, synapse->set).is_real ? hebb_synapse_weight(synapse)
                                                                          : hebb_from_fixed(synapse->weight),
                    projection ? (int32_t)(projection - plan->network.projections) : HEBB_UNNAMED,
                    synapse->delay > 0 ? synapse->delay : 1},
                   synapse->set,
                   .inhibitory = synapse->inhibitory};
}

static void take_listed(void *context, const HebbSynapse *synapse) {
    Entries *list = context;
    if ((list->set < 0 || list->set == synapse->set) &&
        (!list->targets || hebb_ranges_contain(list->targets, synapse->target)))
        add_entry(list, entry_of(list->plan, synapse));
}

static void list_tile(const HebbLive *live, int64_t local_tile, Entries *list) {
    list->count = 0;
    hebb_synapses_list(hebb_engine_synapses(live->engine), 0, local_tile, (HebbSink){take_listed, list});
    sort_entries(list);
}

static HebbConnection *list_own(const HebbLive *live, const HebbRanges *targets, int set, int64_t *count) {
    Entries list = {.plan = &live->setup->plan, .targets = targets, .set = set};
    HebbConnection *own = hebb_allocate(0, sizeof *own);
    int64_t last = -1, capacity = 0;
    for (HebbGroupWalk walk = hebb_group_walk(&live->setup->domain, targets); hebb_group_next(&walk);
         last = walk.local_tile) {
        if (walk.local_tile == last)
            continue;
        list_tile(live, walk.local_tile, &list);
        own = hebb_grow(own, &capacity, *count + list.count, sizeof *own);
        for (int64_t i = 0; i < list.count; i++)
            own[(*count)++] = list.entries[i].connection;
    }
    free(list.entries);
    return own;
}

static int compare_gathered(const void *a, const void *b) {
    const HebbConnection *x = a, *y = b;
    return compare_connections(a, b) != 0 ? compare_connections(a, b) : COMPARE(weight) : 0;
}

HebbStatus hebb_live_weights(HebbLive *live, const char *keys, const char *name, HebbConnection **connections,
                             int64_t *count) {
    const HebbNetwork *network = &live->setup->plan.network;
    const HebbProjection *projection = name ? hebb_projection_find(network, name) : NULL;
    HebbRanges targets = {0};
    *connections = NULL;
    *count = 0;
    HebbStatus status = name && !projection ? HEBB_BAD_INPUT : HEBB_OK;
    if (projection && !keys)
        hebb_ranges_unite(&targets, &projection->to);
    else if (status == HEBB_OK)
        status = hebb_live_choose(live, keys, &targets);
    const double each =
        projection ? projection->synapses / fmax(1, (double)hebb_ranges_size(&projection->to))
                   : (network->generated_synapses + network->stored_synapses) / (double)network->total_cells;
    if (status == HEBB_OK)
        status = hebb_live_check_memory(
            live, 3 * sizeof **connections * each * (double)hebb_ranges_size(&targets), "weights");
    if (status == HEBB_OK && (status = hebb_live_settle(live)) == HEBB_OK) {
        HebbConnection *own = list_own(live, &targets, projection ? projection->set : -1, count);
        *connections = hebb_live_gather(live, own, sizeof *own, count);
        if (live->team.ranks > 1)
            qsort(*connections, (size_t)*count, sizeof *own, compare_gathered);
        free(own);
    }
    hebb_ranges_free(&targets);
    return status;
}

/* ---- New weights ---- */

static HebbStatus check_row(const HebbNetwork *network, const HebbConnection *row, int64_t number) {
    if (row->source < 0 || row->source >= network->total_cells || row->target < 0 ||
        row->target >= network->total_cells)
        return hebb_fail(HEBB_BAD_INPUT,
                         "row %" PRId64 " joins cell %" PRId64 " to %" PRId64 "; use ids from 0 to %" PRId64,
                         number, row->source, row->target, network->total_cells - 1);
    if (!(fabs(row->weight) <= HEBB_MAX_WEIGHT))
        return hebb_fail(HEBB_BAD_INPUT, "row %" PRId64 " has the weight %g; give a number from %d to %d",
                         number, row->weight, -HEBB_MAX_WEIGHT, HEBB_MAX_WEIGHT);
    return HEBB_OK;
}

static bool is_meant(const Entry *row, const Entry *synapse) {
    return compare_pairs(row, synapse) == 0 && (row->connection.projection == HEBB_ANY_PROJECTION ||
                                                row->connection.projection == synapse->connection.projection);
}

static HebbStatus fail_row(const Entry *row, const char *cause_and_remedy) {
    return hebb_fail(HEBB_BAD_INPUT, "row %" PRId64 ", from cell %" PRId64 " to %" PRId64 ": %s", row->order,
                     row->connection.source, row->connection.target, cause_and_remedy);
}

static HebbStatus note_change(const HebbPlan *plan, const Entry *row, Entry *synapse, Entries *changes) {
    const double given = row->connection.weight;
    synapse->new_weight = hebb_set_input(&plan->synapses, (int)synapse->order).is_real
                              ? (float)given
                              : hebb_from_fixed(hebb_to_fixed(given));
    if (synapse->is_taken)
        return fail_row(row, "another row is for the same synapse; keep one");
    if (synapse->new_weight != synapse->connection.weight) {
        if (plan->synapses.pathway)
            return fail_row(
                row, "this model works its weights out from the job, so they cannot be set; change the job");
        if (synapse->inhibitory ? synapse->new_weight > 0 : synapse->new_weight < 0)
            return fail_row(row, synapse->inhibitory ? "this synapse inhibits; give a weight of 0 or less"
                                                     : "this synapse excites; give a weight of 0 or more");
        add_entry(changes, *synapse);
    }
    synapse->is_taken = true;
    return HEBB_OK;
}

/* The first entry that does not come before `key`. */
static Entry *seek(const Entries *list, const Entry *key, int (*compare)(const void *, const void *)) {
    int64_t low = 0;
    for (int64_t high = list->count; low < high;)
        if (compare(&list->entries[(low + high) / 2], key) < 0)
            low = (low + high) / 2 + 1;
        else
            high = (low + high) / 2;
    return list->entries + low;
}

/* Pairs off a run of rows that have one source, target and projection with the synapses that they mean. */
static HebbStatus match_run(const Entry **rows, const Entry *end, const Entries *tile, Entries *changes) {
    const Entry *const first = *rows;
    HebbStatus status = HEBB_OK;
    for (Entry *synapse = seek(tile, first, compare_pairs);
         status == HEBB_OK && synapse < tile->entries + tile->count && compare_pairs(first, synapse) == 0;
         synapse++) {
        if (!is_meant(first, synapse))
            continue;
        if (*rows == end || !is_meant(*rows, synapse) ||
            (*rows)->connection.projection != first->connection.projection)
            return fail_row(
                first,
                "several synapses join these cells; give a row for each, or say which projection is meant");
        status = note_change(tile->plan, (*rows)++, synapse, changes);
    }
    return *rows == first
               ? fail_row(first, "there is no such synapse; take the rows from the simulation's own weights")
               : status;
}

/* The engine's sums must hold the input of a cell whose senders all fire at once. */
static HebbStatus check_sums(const Entries *tile) {
    const HebbPlan *plan = tile->plan;
    const double limit =
        plan->synapses.graded ? HEBB_MAX_GRADED_INPUT : HEBB_MOST_INPUT / 16 / plan->network.set_count;
    double before = 0, after = 0;
    for (const Entry *entry = tile->entries, *end = entry + tile->count; entry < end; entry++) {
        before += fabs(entry->connection.weight);
        after += fabs(entry->is_taken ? entry->new_weight : entry->connection.weight);
        if (entry + 1 < end && entry[1].connection.target == entry->connection.target)
            continue;
        if (after > limit && after > before)
            return hebb_fail(HEBB_BAD_INPUT,
                             "the sizes of the weights into cell %" PRId64
                             " would add up to %.0f, and the limit is %.0f; use smaller weights",
                             entry->connection.target, after, limit);
        before = after = 0;
    }
    return HEBB_OK;
}

static int locate(const HebbLive *live, const HebbConnection *connection, int64_t *local_tile) {
    const HebbDomain *domain = &live->setup->domain;
    return hebb_domain_locate(domain, hebb_cell_tile(domain->network, connection->target, &(int){0}),
                              local_tile);
}

static HebbStatus find_changes(const HebbLive *live, const Entries *rows, Entries *changes) {
    Entries tile = {.plan = rows->plan, .set = -1, .entries = hebb_allocate(0, sizeof(Entry))};
    HebbStatus status = HEBB_OK;
    int64_t listed = -1, local;
    for (const Entry *row = rows->entries, *end = row + rows->count; row < end && status == HEBB_OK;) {
        locate(live, &row->connection, &local);
        if (local != listed && (status = check_sums(&tile)) == HEBB_OK)
            list_tile(live, listed = local, &tile);
        if (status == HEBB_OK)
            status = match_run(&row, end, &tile, changes);
    }
    if (status == HEBB_OK)
        status = check_sums(&tile);
    free(tile.entries);
    sort_entries(changes);
    return status;
}

static bool give_new_weight(void *context, HebbSynapse *synapse) {
    const Entries *changes = context;
    const Entry key = entry_of(changes->plan, synapse);
    for (Entry *change = seek(changes, &key, compare_entries);
         change < changes->entries + changes->count && compare_entries(change, &key) == 0; change++) {
        if (change->is_taken)
            continue;
        change->is_taken = true;
        hebb_synapse_set_weight(synapse,
                                key.inhibitory ? -fabs(change->new_weight) : fabs(change->new_weight));
        break;
    }
    return true;
}

static HebbStatus make_changes(HebbLive *live, Entries *changes) {
    HebbSynapses *synapses = hebb_engine_synapses(live->engine);
    const int sets = changes->plan->network.set_count;
    const HebbEditor editor = {give_new_weight, changes};
    int64_t *in_bundle = hebb_allocate(sets, sizeof *in_bundle), edited = -1, local;
    for (const Entry *change = changes->entries; change < HEBB_END(changes->entries, changes->count);
         change++) {
        locate(live, &change->connection, &local);
        if (!hebb_synapses_are_in_blocks(synapses, (int)change->order))
            in_bundle[change->order] = true;
        else if (local != edited)
            hebb_synapses_edit_blocks(synapses, edited = local, editor);
    }
    hebb_team_sum(&live->team, in_bundle, sets);
    for (int set = 0; set < sets; set++)
        if (in_bundle[set])
            hebb_synapses_edit_set(synapses, set, editor);
    free(in_bundle);
    return hebb_synapses_connect(synapses);
}

HebbStatus hebb_live_set_weights(HebbLive *live, const HebbConnection *connections, int64_t count) {
    const HebbPlan *plan = &live->setup->plan;
    Entries rows = {.plan = plan, .entries = hebb_allocate(0, sizeof(Entry))},
            changes = {.plan = plan, .entries = hebb_allocate(0, sizeof(Entry))};
    HebbStatus status = HEBB_OK;
    for (int64_t i = 0; i < count && (status = check_row(&plan->network, &connections[i], i)) == HEBB_OK; i++)
        if (locate(live, &connections[i], &(int64_t){0}) == live->team.rank)
            add_entry(&rows, (Entry){.connection = connections[i], .order = i});
    sort_entries(&rows);
    if (status == HEBB_OK && (status = hebb_live_settle(live)) == HEBB_OK)
        status = hebb_team_agree(&live->team, find_changes(live, &rows, &changes));
    if (status == HEBB_OK && hebb_team_total(&live->team, changes.count) > 0) {
        hebb_log_weights(live, connections, count);
        status = make_changes(live, &changes);
    }
    free(rows.entries);
    free(changes.entries);
    return status;
}
