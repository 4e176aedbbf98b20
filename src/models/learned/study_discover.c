/* Finds the assemblies that a network holds, in two ways, and scores them against the job's compounds. By the
 * weights, an assembly is a set of primitives that are all linked. By the activity, it is what persists after
 * a pair has ignited more. Neither search looks at the compounds. */
#include <math.h>
#include <string.h>

#include "models/learned/links.h"
#include "models/learned/probe.h"
#include "synapses/learning.h"

#define MOST_PRIMITIVES 1e5 /* and compounds */

enum { BY_WEIGHTS, BY_ACTIVITY, WAYS };
enum { FOUND, RECALL, PRECISION, SCORES };

/* After the named columns, each way has room for a list of assemblies: a size and the members, until a 0. */
enum { ALONE = WAYS * SCORES, SPIKES, LISTS };

static const char *const columns[] = {"weights_found",  "weights_recall",  "weights_precision",
                                      "activity_found", "activity_recall", "activity_precision",
                                      "alone",          "spikes",          NULL};
static const char *const list_names[WAYS] = {"weights_assemblies", "activity_assemblies"};

typedef struct {
    HebbProbe probe;
    double link;
    bool tries_all_pairs, trains;
    int64_t list_room;
    int64_t *taught, taught_count; /* the hashes of the compounds, sorted */
} Rules;

/* Sorts the members too. */
static int64_t hash_members(int64_t *members, int64_t size) {
    uint64_t hash = 0;
    size = hebb_sort_unique(members, size);
    for (int64_t i = 0; i < size; i++)
        hash = hebb_mix(hash + HEBB_GOLDEN + (uint64_t)members[i]);
    return (int64_t)hash;
}

static HebbStatus prepare(HebbCondition *condition) {
    const HebbNode *given = hebb_get(condition->job->root, "trials.discover");
    const HebbLayout *layout = &condition->setup.plan.network.layout;
    if ((double)hebb_max(layout->primitives, layout->compounds) > MOST_PRIMITIVES)
        return hebb_fail_at(given->place,
                            "discover takes at most %.0f primitives and as many compounds; use fewer",
                            MOST_PRIMITIVES);
    if (hebb_find(condition->job->root, "trials.at_once"))
        return hebb_fail_at(given->place, "trials has both discover and at_once; keep one");
    Rules *rules = condition->data = hebb_allocate(1, sizeof *rules);
    rules->link = hebb_get_real(given, "link");
    rules->tries_all_pairs = hebb_is(given, "pairs", "all");
    rules->trains = hebb_find(condition->job->root, "training");
    rules->list_room = hebb_get_int(given, "list_length") + 1;
    condition->extra_width = WAYS * rules->list_room;
    int64_t *members = hebb_allocate(layout->max_members, sizeof *members);
    rules->taught = hebb_allocate(layout->compounds, sizeof *rules->taught);
    for (int64_t c = 0; c < layout->compounds; c++)
        rules->taught[c] = hash_members(members, layout->rule->compound(layout, c, members));
    rules->taught_count = hebb_sort_unique(rules->taught, layout->compounds);
    free(members);
    return hebb_probe_read(condition, hebb_get_int(given, "steps"), &rules->probe);
}

/* What one way has found, with repeats. */
typedef struct {
    int64_t *hashes, count, capacity;
    double *list;
    int64_t listed, list_room; /* in values */
} Findings;

static void add_finding(Findings *findings, int64_t *members, int64_t size) {
    const int64_t hash = hash_members(members, size);
    bool is_listed = findings->listed + size + 1 >= findings->list_room;
    if (is_listed)
        findings->list_room = 0; /* so that the list has no gaps, and is searched no more */
    for (int64_t i = 0; i < findings->count && !is_listed; i++)
        is_listed = findings->hashes[i] == hash;
    for (int64_t i = -1; i < size && !is_listed; i++)
        findings->list[findings->listed++] = (double)(i < 0 ? size : members[i]);
    findings->hashes = hebb_grow(findings->hashes, &findings->capacity, findings->count + 1, sizeof hash);
    findings->hashes[findings->count++] = hash;
}

static void score(const Rules *rules, Findings *findings, double *scores) {
    const int64_t found = findings->count > 0 ? hebb_sort_unique(findings->hashes, findings->count) : 0;
    double taught = 0;
    for (int64_t i = 0; i < found; i++)
        taught += bsearch(&findings->hashes[i], rules->taught, (size_t)rules->taught_count, sizeof(int64_t),
                          hebb_compare_int64) != NULL;
    scores[FOUND] = (double)found;
    scores[RECALL] = rules->taught_count > 0 ? taught / (double)rules->taught_count : NAN;
    scores[PRECISION] = found > 0 ? taught / (double)found : NAN;
}

typedef struct {
    const Rules *rules;
    const HebbTrial *trial;
    HebbEngine *engine;
    HebbResponse response;
    int64_t primitives, *members;
    Findings findings[WAYS];
} Search;

/* Lists, as the members, what persists after a cue of one primitive or two. Returns their number. */
static int64_t cue(Search *search, int64_t p, int64_t q) {
    hebb_probe(search->engine, &search->rules->probe,
               hebb_derive_seed(search->trial->seed, HEBB_PURPOSE('c', 'u', 'e', 's'), p, q),
               (int64_t[]){p, q}, 2, &search->response);
    int64_t size = 0;
    for (int64_t other = 0; other < search->primitives; other++)
        if (hebb_persists(&search->rules->probe, &search->response, other))
            search->members[size++] = other;
    return size;
}

static void try_pair(Search *search, int64_t p, int64_t q) {
    const int64_t size = cue(search, p, q);
    if (size > 2)
        add_finding(&search->findings[BY_ACTIVITY], search->members, size);
}

static void search_network(Search *search, double *row) {
    const Rules *rules = search->rules;
    const HebbPrimitiveLinks links = hebb_links_find(search->engine, rules->link);
    for (int64_t i = 0; i < links.count; i++) {
        if (links.pairs[i][0] > links.pairs[i][1])
            continue;
        add_finding(&search->findings[BY_WEIGHTS], search->members,
                    hebb_links_grow(&links, i, search->members));
        if (!rules->tries_all_pairs)
            try_pair(search, links.pairs[i][0], links.pairs[i][1]);
    }
    for (int64_t p = 0; p < search->primitives; p++) {
        row[ALONE] += cue(search, p, p) == 1 && search->members[0] == p;
        for (int64_t q = p + 1; rules->tries_all_pairs && q < search->primitives; q++)
            try_pair(search, p, q);
    }
    row[ALONE] /= (double)search->primitives;
    free(links.pairs);
}

static void run(const HebbTrial *trial, double *row) {
    const Rules *rules = trial->condition->data;
    const HebbNetwork *network = &trial->condition->setup.plan.network;
    Search search = {rules,
                     trial,
                     hebb_trial_engine(trial),
                     hebb_response_create(network),
                     network->primitives,
                     .members = hebb_allocate(network->primitives, sizeof(int64_t))};
    for (int way = 0; way < WAYS; way++)
        search.findings[way] =
            (Findings){.list = row + LISTS + way * rules->list_room, .list_room = rules->list_room};
    for (int64_t step = 0; rules->trains && step < trial->condition->job->steps; step++)
        hebb_engine_step(search.engine, NULL);
    hebb_engine_settle(search.engine);
    search.response.spikes = hebb_engine_progress(search.engine)->spikes;
    hebb_learning_pause(hebb_engine_synapses(search.engine), true);
    search_network(&search, row);
    hebb_learning_pause(hebb_engine_synapses(search.engine), false);
    for (int64_t way = 0; way < WAYS; way++) {
        score(rules, &search.findings[way], row + way * SCORES);
        free(search.findings[way].hashes);
    }
    row[SPIKES] = (double)search.response.spikes;
    hebb_response_free(&search.response);
    free(search.members);
}

static void add_assemblies(HebbNode *assemblies, const double *list, const double *end) {
    while (list<end && * list> 0 && *list < (double)(end - list)) {
        HebbNode *members = hebb_add_list(assemblies, NULL);
        for (int64_t size = (int64_t)*list++; size > 0; size--)
            hebb_add_real(members, NULL, *list++);
    }
}

static void summarise(const HebbCondition *condition, HebbRows rows, HebbNode *entry) {
    const Rules *rules = condition->data;
    hebb_add_int(entry, "taught", rules->taught_count);
    for (int column = 0; column <= ALONE; column++)
        hebb_add_mean(entry, columns[column], rows, column);
    for (int way = 0; way < WAYS && rows.count > 0 && rules->list_room > 1; way++) {
        const double *list = rows.values + LISTS + way * rules->list_room;
        add_assemblies(hebb_add_list(entry, list_names[way]), list, list + rules->list_room);
    }
}

/* The mean of three shares, of which fmax takes a missing one as 0. */
static double fitness(const HebbCondition *cases, HebbRows rows) {
    (void)cases;
    double sum = 0;
    for (int64_t i = 0; i < rows.count; i++) {
        const double *row = hebb_row(rows, i);
        sum += row[ALONE] + fmax(row[SCORES + RECALL], 0) + fmax(row[SCORES + PRECISION], 0);
    }
    return sum / (double)(3 * rows.count);
}

static void release(void *rules) {
    free(((Rules *)rules)->taught);
}

const HebbStudy hebb_study_discover = {
    .name = "discover",
    .when = "trials.discover",
    .columns = columns,
    .prepare = prepare,
    .release = release,
    .run = run,
    .summarise = summarise,
    .fitness = fitness,
};
