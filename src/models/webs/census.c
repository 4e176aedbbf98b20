#include "models/webs/census.h"

#include <math.h>
#include <string.h>

#include "models/webs/capacity.h"
#include "models/webs/search.h"

enum { MOST_LISTED = 20 };

static int64_t network_of(const HebbTrial *trial) {
    return trial->index * trial->condition->job->trials.networks / trial->condition->trials;
}

int64_t hebb_web_trial_number(const HebbTrial *trial) {
    return trial->index - hebb_divide_up(network_of(trial) * trial->condition->trials,
                                         trial->condition->job->trials.networks);
}

static uint64_t fingerprint(const HebbWebNet *net) {
    uint64_t sum = 0;
    for (int32_t i = 0; i < net->size; i++)
        sum += net->cells <= HEBB_WEB_MASK_CELLS ? UINT64_C(1) << net->members[i]
                                                 : hebb_mix(((uint64_t)net->members[i] + 1) * HEBB_GOLDEN);
    return sum & ((UINT64_C(1) << HEBB_WEB_MASK_CELLS) - 1);
}

void hebb_web_record(const HebbTrial *trial, const HebbWebNet *net, double *row) {
    row[HEBB_WEB_NETWORK] = (double)network_of(trial);
    row[HEBB_WEB_FOUND] = hebb_web_test(net);
    row[HEBB_WEB_FINGERPRINT] = (double)fingerprint(net);
    row[HEBB_WEB_SIZE] = net->size;
    row[HEBB_WEB_MININT] = hebb_web_weakest_member(net).links;
    row[HEBB_WEB_MAXEXT] = hebb_web_strongest_outsider(net).links;
}

static int compare_webs(const double *a, const double *b) {
    const int column = a[HEBB_WEB_NETWORK] != b[HEBB_WEB_NETWORK] ? HEBB_WEB_NETWORK : HEBB_WEB_FINGERPRINT;
    return (a[column] > b[column]) - (a[column] < b[column]);
}

static int compare_finds(const void *left, const void *right) {
    const double *a = *(const double *const *)left, *b = *(const double *const *)right;
    const int order = compare_webs(a, b);
    return order != 0 ? order : (a > b) - (a < b);
}

HebbRows hebb_web_distinct(HebbRows rows) {
    const double **finds = hebb_allocate(rows.count, sizeof *finds);
    int64_t found = 0, distinct = 0;
    for (int64_t i = 0; i < rows.count; i++)
        if (hebb_row(rows, i)[HEBB_WEB_FOUND] > 0)
            finds[found++] = hebb_row(rows, i);
    qsort(finds, (size_t)found, sizeof *finds, compare_finds);
    double *copy = hebb_allocate(found * rows.width, sizeof *copy);
    for (int64_t i = 0; i < found; i++)
        if (i == 0 || compare_webs(finds[i - 1], finds[i]) != 0)
            memcpy(copy + distinct++ * rows.width, finds[i], (size_t)rows.width * sizeof *copy);
    free(finds);
    return (HebbRows){copy, distinct, rows.width};
}

/* Moves `*next` past the rows of one net, and returns how many of them found a web. */
static int64_t count_finds(HebbRows rows, double network, int64_t *next) {
    int64_t finds = 0;
    for (; *next < rows.count && hebb_row(rows, *next)[HEBB_WEB_NETWORK] == network; ++*next)
        finds += hebb_row(rows, *next)[HEBB_WEB_FOUND] > 0;
    return finds;
}

static void add_counts(HebbRows rows, HebbRows webs, const double *totals, HebbNode *entry) {
    enum { SUCCESSES, DISTINCT, ESTIMATE, WIDTH };
    double *nets = NULL, estimate = rows.count > 0 ? 0 : NAN;
    int64_t net_count = 0, capacity = 0, successes = 0;
    for (int64_t row = 0, web = 0; row < rows.count; net_count++) {
        const int64_t first = row * rows.width;
        const double network = rows.values[first + HEBB_WEB_NETWORK];
        const int64_t finds = count_finds(rows, network, &row), distinct = count_finds(webs, network, &web);
        nets = hebb_grow(nets, &capacity, net_count + 1, WIDTH * sizeof *nets);
        double *net = nets + net_count * WIDTH;
        net[SUCCESSES] = (double)finds;
        net[DISTINCT] = (double)distinct;
        estimate += net[ESTIMATE] = totals ? totals[first] : hebb_webs_estimate(finds, distinct);
        successes += finds;
    }
    HebbNode *group = hebb_add_group(entry, "webs");
    hebb_add_int(group, "successes", successes);
    hebb_add_int(group, "distinct", webs.count);
    if (isnan(estimate))
        hebb_add_real(group, "estimate", NAN);
    else
        hebb_add_int(group, "estimate", (int64_t)estimate);
    if (!totals)
        hebb_add_share(entry, "success_share", successes, rows.count);
    if (net_count > 1) {
        const HebbRows each = {nets, net_count, WIDTH};
        hebb_add_mean(entry, "successes_per_net", each, SUCCESSES);
        hebb_add_mean(entry, "distinct_per_net", each, DISTINCT);
        hebb_add_mean(entry, "estimate_per_net", each, ESTIMATE);
    }
    free(nets);
}

static void list_members(HebbRows webs, HebbNode *list) {
    for (int64_t i = 0; i < webs.count; i++) {
        HebbNode *members = hebb_add_list(list, NULL);
        for (uint64_t mask = (uint64_t)hebb_row(webs, i)[HEBB_WEB_FINGERPRINT]; mask; mask &= mask - 1)
            hebb_add_int(members, NULL, __builtin_ctzll(mask));
    }
}

void hebb_web_summarise(const HebbCondition *condition, HebbRows rows, const double *totals,
                        HebbNode *entry) {
    const HebbRows webs = hebb_web_distinct(rows);
    add_counts(rows, webs, totals, entry);
    hebb_add_mean(entry, "size", webs, HEBB_WEB_SIZE);
    if (condition->setup.plan.network.total_cells <= HEBB_WEB_MASK_CELLS && webs.count <= MOST_LISTED &&
        condition->job->trials.networks == 1)
        list_members(webs, hebb_add_list(entry, "members"));
    free((double *)webs.values);
}
