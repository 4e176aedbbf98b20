#include "models/webs/completion.h"

#include "base/bits.h"
#include "base/fixed.h"
#include "models/webs/net.h"
#include "models/webs/web.h"

/* The paper's rule: stop when a running mean of the similarity of one step to the next passes a limit. */
#define LATEST_WEIGHT 0.75
#define SETTLED 0.999

static HebbStatus check_cells(const HebbCondition *condition) {
    const HebbPlan *plan = &condition->setup.plan;
    const HebbNode *root = condition->job->root, *search = hebb_get(root, "webs.search");
    if (!hebb_is(root, "cell.model", "web"))
        return hebb_fail_at(
            search->place,
            "webs.search = \"%s\" belongs to cell.model = \"web\"; choose that, or search greedily",
            search->text);
    bool are_links = plan->network.excitatory_share == 1;
    for (HebbClass c = HEBB_WITHIN; c < HEBB_PROJECTED; c++)
        are_links &=
            plan->network.weights[c][0].low == HEBB_ONE && plan->network.weights[c][0].high == HEBB_ONE;
    return are_links ? HEBB_OK
                     : hebb_fail_at(hebb_get(root, "network")->place,
                                    "the links of a web all have the weight 1; remove network.weights and "
                                    "network.excitatory_share");
}

HebbStatus hebb_web_prepare_completion(HebbCondition *condition) {
    HebbWebSettings *settings = hebb_web_settings_read(condition);
    HebbStatus status = check_cells(condition);
    if (status == HEBB_OK)
        status = hebb_web_net_check(condition);
    if (status == HEBB_OK)
        status = hebb_web_origin_check(condition, 0);
    if (status != HEBB_OK)
        return status;
    const HebbCellModel *model = condition->setup.plan.cells->model;
    const HebbNode *root = condition->job->root, *changes = hebb_find(root, "webs.retrieval");
    HebbNode *cell = hebb_node_copy(hebb_get(root, "cell"));
    for (int64_t i = 0; changes && i < changes->count; i++)
        hebb_node_add(cell, changes->children[i]->name, hebb_node_copy(changes->children[i]));

    status = model->configure(cell, root, settings->retrieval_parameters);
    hebb_node_free(cell);
    return status;
}

static double similarity(int64_t both, int64_t a, int64_t b) {
    return a + b == 0 ? 1 : (double)both / (double)(a + b - both);
}

/* The cells that are active on all ranks. */
static HebbRanges gather_active(const HebbEngine *engine) {
    const HebbDomain *domain = hebb_engine_domain(engine);
    const HebbNetwork *network = domain->network;
    const HebbSpikes *spikes = hebb_engine_spikes(engine);
    const int words = (int)hebb_divide_up(network->total_cells, 64);
    uint64_t *mask = hebb_allocate(words, sizeof *mask);
    int64_t *own = NULL, capacity = 0;
    for (int64_t i = 0, count = hebb_spikes_cells(spikes, network, spikes->own, &own, &capacity); i < count;
         i++)
        hebb_set_bit(mask, own[i]);
    free(own);
    hebb_team_sum(&domain->team, (int64_t *)mask, words);
    HebbRanges cells = {0};
    for (int cell = hebb_next_bit(mask, words, 0); cell >= 0; cell = hebb_next_bit(mask, words, cell + 1))
        hebb_ranges_add(&cells, cell, cell + 1);
    hebb_ranges_sort(&cells);
    free(mask);
    return cells;
}

HebbWebCompletion hebb_web_complete(HebbEngine *engine, const void *parameters, const HebbRanges *start,
                                    uint64_t seed, int64_t most_steps) {
    hebb_engine_use_parameters(engine, 0, parameters);

    const HebbStimulus stimulus = {.steps = {.first = 0, .end = 1}, .cells = start, .probability = 1};
    const HebbProgress *progress = hebb_engine_progress(engine);
    hebb_engine_restart(engine, seed);
    hebb_engine_stimulate_only(engine, &stimulus);
    hebb_engine_step(engine, NULL);
    double steadiness = 0;
    while (steadiness <= SETTLED && progress->step <= most_steps) {
        const int64_t before = progress->sums.spikes;
        hebb_engine_step(engine, NULL);
        const double latest =
            similarity(progress->sums.fired[HEBB_WEB_STILL_ACTIVE], before, progress->sums.spikes);
        steadiness = LATEST_WEIGHT * latest + (1 - LATEST_WEIGHT) * steadiness;
    }
    hebb_engine_use_parameters(engine, 0, NULL);
    return (HebbWebCompletion){
        .ending = steadiness <= SETTLED        ? HEBB_WEB_TIMED_OUT
                  : progress->sums.spikes == 0 ? HEBB_WEB_DIED
                                               : HEBB_WEB_SETTLED,
        .steps = progress->step - 1,
        .spikes = progress->spikes,
        .cells = gather_active(engine),
    };
}

int64_t hebb_web_overlap(const HebbRanges *a, const HebbRanges *b) {
    int64_t both = 0;
    for (int64_t i = 0; i < a->count; i++)
        for (int64_t cell = a->ranges[i].first; cell < a->ranges[i].end; cell++)
            both += hebb_ranges_contain(b, cell);
    return both;
}

double hebb_web_distance(const HebbRanges *a, const HebbRanges *b) {
    return 1 - similarity(hebb_web_overlap(a, b), hebb_ranges_size(a), hebb_ranges_size(b));
}
