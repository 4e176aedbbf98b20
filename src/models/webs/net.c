#include "models/webs/net.h"
#include "synapses/synapses.h"

enum { MEMBER = 1, TOUCHED = 2 };

HebbStatus hebb_web_net_check(const HebbCondition *condition) {
    const HebbPlan *plan = &condition->setup.plan;
    const HebbNetwork *network = &plan->network;
    if (hebb_network_is_generated(network) || network->projection_count > 0 || plan->synapses.pathway)
        return hebb_fail_at(hebb_get(plan->job->root, "network.wiring")->place,
                            "webs are sought in stored wiring with no projections; choose a rule such as "
                            "\"symmetric\", \"asymmetric\", \"proximity\" or \"file\"");
    if (network->total_cells > INT32_MAX)
        return hebb_fail_at(hebb_get(plan->job->root, "network.wiring")->place,
                            "webs are sought among at most 2^31 cells; use fewer");
    return HEBB_OK;
}

/* One pass of a counting sort by sender. Without `targets` it only counts. */
typedef struct {
    int64_t *places;
    int32_t *targets;
    HebbSynapse last;
} Sorting;

static void sort_link(void *context, const HebbSynapse *link) {
    Sorting *sorting = context;
    const HebbSynapse last = sorting->last;
    sorting->last = *link;
    if (link->source == last.source && link->target == last.target && link->inhibitory == last.inhibitory)
        return; /* a file may list a link twice */
    if (sorting->targets)
        sorting->targets[sorting->places[link->source]] = (int32_t)link->target;
    sorting->places[link->source]++;
}

static void sort_links(const HebbEngine *engine, Sorting sorting) {
    for (int64_t tile = 0; tile < hebb_engine_domain(engine)->tiles; tile++)
        hebb_synapses_list(hebb_engine_synapses(engine), 0, tile, (HebbSink){sort_link, &sorting});
}

HebbWebNet *hebb_web_net_create(const HebbEngine *engine) {
    const int64_t cells = hebb_engine_plan(engine)->network.total_cells;
    HebbWebNet *net = hebb_allocate(1, sizeof *net);
    *net = (HebbWebNet){
        .domain = hebb_engine_domain(engine),
        .wiring_seed = hebb_synapses_seed(hebb_engine_synapses(engine)),
        .cells = cells,
        .starts = hebb_allocate(cells + 2, sizeof *net->starts),
        .members = hebb_allocate(cells, sizeof *net->members),
        .counts = hebb_allocate(cells, sizeof *net->counts),
        .touched = hebb_allocate(cells, sizeof *net->touched),
        .marks = hebb_allocate(cells, sizeof *net->marks),
    };
    sort_links(engine, (Sorting){net->starts + 2, NULL, {.source = -1}});
    for (int64_t cell = 0; cell < cells; cell++)
        net->starts[cell + 2] += net->starts[cell + 1];
    net->targets = hebb_allocate(net->starts[cells + 1], sizeof *net->targets);
    sort_links(engine, (Sorting){net->starts + 1, net->targets, {.source = -1}});
    return net;
}

bool hebb_web_net_reuse(const HebbTrial *trial, void **kept) {
    HebbWebNet *net = *kept;
    if (net && net->wiring_seed == trial->wiring_seed) {
        hebb_web_clear(net);
        return false;
    }
    hebb_web_net_free(net);
    *kept = hebb_web_net_create(hebb_trial_engine(trial));
    return true;
}

void hebb_web_net_free(void *kept) {
    HebbWebNet *net = kept;
    if (!net)
        return;
    free(net->starts);
    free(net->targets);
    free(net->members);
    free(net->counts);
    free(net->touched);
    free(net->marks);
    free(net);
}

void hebb_web_clear(HebbWebNet *net) {
    for (int32_t i = 0; i < net->size; i++)
        net->marks[net->members[i]] = 0;
    for (int32_t i = 0; i < net->touched_count; i++)
        net->counts[net->touched[i]] = net->marks[net->touched[i]] = 0;
    net->size = net->touched_count = 0;
}

void hebb_web_add(HebbWebNet *net, int32_t cell) {
    net->members[net->size++] = cell;
    net->marks[cell] |= MEMBER;
    for (int64_t i = net->starts[cell]; i < net->starts[cell + 1]; i++) {
        const int32_t target = net->targets[i];
        if (!(net->marks[target] & TOUCHED))
            net->touched[net->touched_count++] = target;
        net->marks[target] |= TOUCHED;
        net->counts[target]++;
    }
}

void hebb_web_remove(HebbWebNet *net, int32_t cell) {
    int32_t *member = net->members;
    while (*member != cell)
        member++;
    *member = net->members[--net->size];
    net->marks[cell] &= TOUCHED;
    for (int64_t i = net->starts[cell]; i < net->starts[cell + 1]; i++)
        net->counts[net->targets[i]]--;
}

void hebb_web_add_all(HebbWebNet *net, const HebbRanges *cells) {
    for (int64_t i = 0; i < cells->count; i++)
        for (int64_t cell = cells->ranges[i].first; cell < cells->ranges[i].end; cell++)
            hebb_web_add(net, (int32_t)cell);
}

/* A bid ranks a cell by its score and then by its id, so that one maximum over the ranks picks a cell. */
static int64_t bid(int32_t cell, int32_t score) {
    return (int64_t)score << 32 | (INT32_MAX - cell);
}

static HebbWebPick best_bid(const HebbWebNet *net, int64_t own) {
    const int64_t best = hebb_team_max(&net->domain->team, own);
    return best < 0 ? (HebbWebPick){-1, 0}
                    : (HebbWebPick){INT32_MAX - (int32_t)(best & INT32_MAX), (int32_t)(best >> 32)};
}

HebbWebPick hebb_web_weakest_member(const HebbWebNet *net) {
    int64_t best = -1;
    for (const int32_t *member = net->members; member < net->members + net->size; member++)
        if (hebb_domain_cell_owner(net->domain, *member) == net->domain->team.rank)
            best = hebb_max(best, bid(*member, INT32_MAX - net->counts[*member]));
    const HebbWebPick pick = best_bid(net, best);
    return (HebbWebPick){pick.cell, pick.cell < 0 ? 0 : INT32_MAX - pick.links};
}

HebbWebPick hebb_web_strongest_outsider(const HebbWebNet *net) {
    int32_t first = 0; /* which wins if the set reaches no outsider */
    while (first < net->cells && net->marks[first] & MEMBER)
        first++;
    int64_t best = first < net->cells ? bid(first, 0) : -1;
    for (const int32_t *cell = net->touched; cell < net->touched + net->touched_count; cell++)
        best = hebb_max(best, net->marks[*cell] & MEMBER ? -1 : bid(*cell, net->counts[*cell]));
    return best_bid(net, best);
}

bool hebb_web_test(const HebbWebNet *net) {
    if (net->size == 0 || net->size == net->cells)
        return false;
    const int32_t minint = hebb_web_weakest_member(net).links;
    return minint > hebb_web_strongest_outsider(net).links;
}
