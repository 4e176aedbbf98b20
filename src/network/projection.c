#include "network/projection.h"

#include <inttypes.h>
#include <string.h>

#include "network/group.h"

static HebbStatus read_rule(HebbNetwork *network, const HebbNode *given, HebbProjection *projection) {
    const char *rule = hebb_get_string(given, "rule");
    const int64_t senders = hebb_ranges_size(&projection->from), targets = hebb_ranges_size(&projection->to);
    double each = (double)targets;
    if (strcmp(rule, "pairwise") == 0) {
        projection->rule = HEBB_PROJECT_PAIRWISE;
        projection->probability = hebb_get_real(given, "probability");
        each *= projection->probability;
    } else if (strcmp(rule, "fixed") == 0) {
        projection->rule = HEBB_PROJECT_FIXED;
        projection->connections = hebb_get_int(given, "connections");
        bool overlap = false;
        for (int64_t i = 0; i < projection->from.count; i++) {
            const HebbRange range = projection->from.ranges[i];
            const int64_t j = hebb_ranges_find(&projection->to, range.first);
            overlap = overlap || (j < projection->to.count && projection->to.ranges[j].first < range.end);
        }
        if (projection->connections > targets - overlap)
            return hebb_fail_at(given->place,
                                "this projection's senders have only %" PRId64
                                " cells to choose from; lower its connections",
                                targets - overlap);
        each = (double)projection->connections;
    } else if (strcmp(rule, "one-to-one") == 0) {
        projection->rule = HEBB_PROJECT_ONE_TO_ONE;
        if (senders != targets)
            return hebb_fail_at(given->place,
                                "a one-to-one projection needs as many senders as targets, not %" PRId64
                                " and %" PRId64,
                                senders, targets);
        each = 1;
    }
    network->stored_synapses += each * (double)senders;
    return HEBB_OK;
}

static uint8_t find_set(HebbNetwork *network, const char *rule) {
    if (strcmp(rule, "none") == 0)
        return HEBB_SET_FIXED;
    int set = HEBB_SET_LEARNING;
    while (set < network->set_count && strcmp(network->set_rules[set], rule) != 0)
        set++;
    network->set_count = (int)hebb_max(network->set_count, set + 1);
    network->set_rules = hebb_reallocate((void *)network->set_rules, network->set_count, sizeof rule);
    network->set_rules[set] = rule;
    return (uint8_t)set;
}

static HebbStatus read_projection(HebbNetwork *network, const HebbNode *given, HebbProjection *projection) {
    projection->weight = hebb_weight_read(hebb_get(given, "weight"));
    projection->set = find_set(network, hebb_get_string(given, "learning"));
    if (projection->weight.low < 0 && projection->weight.high > 0)
        return hebb_fail_at(given->place,
                            "this projection's weights have both signs; make it two projections");
    HebbStatus status = hebb_group_of_primitives(network, hebb_get(given, "from"),
                                                 hebb_find(given, "from_cells"), &projection->from);
    if (status == HEBB_OK)
        status = hebb_group_of_primitives(network, hebb_get(given, "to"), hebb_find(given, "to_cells"),
                                          &projection->to);
    return status == HEBB_OK ? read_rule(network, given, projection) : status;
}

HebbStatus hebb_projections_read(HebbNetwork *network) {
    const HebbNode *list = hebb_find(network->job->root, "network.projections");
    network->set_count = HEBB_SET_LEARNING;
    network->projection_count = hebb_item_count(list);
    network->projections = hebb_allocate(network->projection_count, sizeof *network->projections);
    HebbFaults faults = {0};
    for (int64_t i = 0; i < network->projection_count; i++)
        hebb_faults_add(&faults, read_projection(network, list->children[i], &network->projections[i]));
    return hebb_faults_finish(&faults);
}

void hebb_projections_free(HebbNetwork *network) {
    for (int64_t i = 0; i < network->projection_count; i++) {
        hebb_ranges_free(&network->projections[i].from);
        hebb_ranges_free(&network->projections[i].to);
    }
    free(network->projections);
    free((void *)network->set_rules);
}

/* One projection's drawing. Its targets are numbered from 0, in the order of their ids. */
typedef struct {
    HebbDraw *draw;
    const HebbProjection *projection;
    int64_t index, targets;
    int64_t *ends; /* the number of targets up to the end of each of their ranges */
    int64_t *chosen;
} Projector;

static void connect_to(const Projector *projector, int64_t source, int64_t number) {
    const HebbProjection *projection = projector->projection;
    const int64_t range =
        hebb_lower_bound(projector->ends, projection->to.count, sizeof(int64_t), number + 1);
    const int64_t target = projection->to.ranges[range].end - (projector->ends[range] - number);
    if (target == source)
        return;
    const uint64_t key = hebb_mix(projector->draw->weight_key + (uint64_t)projector->index + 1);
    const HebbSynapse synapse = {source, target, hebb_weight_draw(projection->weight, key, source, target),
                                 projection->set, projection->weight.low < 0};
    projector->draw->sink.add(projector->draw->sink.context, &synapse);
}

static void draw_fixed(const Projector *projector, HebbRandom *random, int64_t source) {
    const HebbProjection *projection = projector->projection;
    const int64_t range = hebb_ranges_find(&projection->to, source);
    const bool is_target = hebb_ranges_contain(&projection->to, source);
    const int64_t own =
        is_target ? projector->ends[range] - (projection->to.ranges[range].end - source) : projector->targets;
    hebb_random_subset(random, projector->targets - is_target, projection->connections, projector->chosen);
    for (int64_t i = 0; i < projection->connections; i++)
        connect_to(projector, source, projector->chosen[i] + (projector->chosen[i] >= own));
}

static void draw_sender(const Projector *projector, int64_t source, int64_t number) {
    const double probability = projector->projection->probability;
    HebbRandom random =
        hebb_random(projector->draw->seed, HEBB_PURPOSE('p', 'r', 'o', 'j'), projector->index, source);
    switch (projector->projection->rule) {
    case HEBB_PROJECT_ALL:
        for (int64_t i = 0; i < projector->targets; i++)
            connect_to(projector, source, i);
        break;
    case HEBB_PROJECT_PAIRWISE:
        for (int64_t i = 0;
             probability > 0 && (i += hebb_random_skip(&random, probability)) < projector->targets; i++)
            connect_to(projector, source, i);
        break;
    case HEBB_PROJECT_FIXED:
        draw_fixed(projector, &random, source);
        break;
    case HEBB_PROJECT_ONE_TO_ONE:
        connect_to(projector, source, number);
        break;
    }
}

void hebb_projections_draw(HebbDraw *draw, const HebbDomain *domain) {
    const HebbNetwork *network = draw->network;
    for (int64_t index = 0; index < network->projection_count; index++) {
        const HebbProjection *projection = &network->projections[index];
        Projector projector = {draw,
                               projection,
                               index,
                               0,
                               hebb_allocate(projection->to.count, sizeof(int64_t)),
                               hebb_allocate(projection->connections, sizeof(int64_t))};
        for (int64_t i = 0; i < projection->to.count; i++)
            projector.ends[i] = projector.targets +=
                projection->to.ranges[i].end - projection->to.ranges[i].first;
        for (HebbGroupWalk walk = hebb_group_walk(domain, &projection->from); hebb_group_next(&walk);)
            for (int64_t cell = walk.first; cell < walk.end; cell++)
                draw_sender(&projector, cell, walk.number + cell - walk.first);
        free(projector.ends);
        free(projector.chosen);
    }
}
