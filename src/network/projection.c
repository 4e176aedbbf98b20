#include "network/projection.h"

#include <inttypes.h>
#include <string.h>

#include "config/limits.h"
#include "config/times.h"
#include "network/group.h"

HebbSynapse hebb_projection_synapse(const HebbNetwork *network, const HebbProjection *projection,
                                    uint64_t key, int64_t source, int64_t target) {
    HebbSynapse synapse = {.source = source,
                           .target = target,
                           .set = projection->set,
                           .delay =
                               (uint16_t)(hebb_spread_draw(projection->delay, ~key, source, target) + 0.5)};
    if (network->job->has_populations)
        hebb_synapse_set_weight(&synapse, hebb_spread_draw(projection->weight, key, source, target));
    else
        synapse.weight = hebb_weight_draw(
            (HebbWeight){hebb_to_fixed(projection->weight.low), hebb_to_fixed(projection->weight.high)}, key,
            source, target);
    synapse.inhibitory = projection->weight.low < 0;
    return synapse;
}

/* The fewest partners that any of `cells` has among `others`, and the sum over all of them. */
static int64_t count_partners(const HebbNetwork *network, const HebbProjection *projection,
                              const HebbRanges *cells, const HebbRanges *others, double *sum) {
    const HebbPopulation *own = hebb_projection_population(network, cells),
                         *other = hebb_projection_population(network, others);
    int64_t fewest = hebb_ranges_size(others);
    if (projection->pairs == HEBB_PAIRS_ALL) {
        *sum = (double)fewest * (double)hebb_ranges_size(cells);
        for (const HebbRange *range = cells->ranges;
             !projection->self_connections && range < HEBB_END(cells->ranges, cells->count); range++) {
            const int64_t next = hebb_ranges_find(others, range->first);
            if (next < others->count && others->ranges[next].first < range->end)
                return fewest - 1;
        }
        return fewest;
    }
    *sum = 0;
    int64_t *ends = hebb_ranges_number(others);
    for (const HebbRange *range = cells->ranges; range < HEBB_END(cells->ranges, cells->count); range++) {
        for (int64_t cell = range->first, end; cell < range->end; cell = end) { /* a primitive at a time */
            end = hebb_min(range->end,
                           hebb_primitive_first_cell(network, hebb_cell_primitive(network, cell) + 1));
            const HebbPartners partners = hebb_projection_partners(projection, own, cell, other);
            const int64_t count = hebb_ranges_below(others, ends, partners.within.end) -
                                  hebb_ranges_below(others, ends, partners.within.first) -
                                  hebb_ranges_below(others, ends, partners.hole.end) +
                                  hebb_ranges_below(others, ends, partners.hole.first);
            fewest = hebb_min(fewest, count);
            *sum += (double)count * (double)(end - cell);
        }
    }
    free(ends);
    return fewest;
}

static HebbStatus read_rule(const HebbNetwork *network, const HebbNode *given, HebbProjection *projection) {
    const bool by_receiver = projection->rule == HEBB_PROJECT_EQUAL_IN_DEGREE;
    const HebbRanges *own = by_receiver ? &projection->to : &projection->from,
                     *others = by_receiver ? &projection->from : &projection->to;
    const int64_t cells = hebb_ranges_size(own),
                  room = count_partners(network, projection, own, others, &projection->synapses);
    projection->probability = hebb_real_or(given, "probability", 1);
    projection->connections = hebb_int_or(given, "connections", 0);
    projection->has_windows = network->job->has_populations && projection->rule <= HEBB_PROJECT_PAIRWISE;
    projection->synapses = projection->rule <= HEBB_PROJECT_PAIRWISE
                               ? projection->synapses * projection->probability
                               : (double)cells * (double)(projection->connections +
                                                          (projection->rule == HEBB_PROJECT_ONE_TO_ONE));
    if (projection->connections > hebb_max(room, 0))
        return hebb_fail_at(given->place,
                            "this projection's %s have only %" PRId64
                            " cells to choose from; lower its connections",
                            by_receiver ? "receivers" : "senders", room);
    if (projection->rule == HEBB_PROJECT_ONE_TO_ONE && cells != hebb_ranges_size(others))
        return hebb_fail_at(given->place,
                            "a one-to-one projection needs as many senders as targets, not %" PRId64
                            " and %" PRId64,
                            cells, hebb_ranges_size(others));
    if (projection->has_windows && projection->probability > 0 &&
        projection->probability < HEBB_LEAST_WINDOW_PROBABILITY)
        return hebb_fail_at(given->place,
                            "this projection's probability is below %g; use 0, or the fixed rule",
                            HEBB_LEAST_WINDOW_PROBABILITY);
    if (projection->rule == HEBB_PROJECT_FILE && !projection->file.path)
        return hebb_fail_at(given->place, "a projection from a file needs network.populations; without "
                                          "those, use network.wiring.rule = \"file\"");
    return HEBB_OK;
}

static HebbSpread read_spread(const HebbNode *node, double fallback) {
    return node ? (HebbSpread){hebb_item(node, 0)->number.real,
                               hebb_item(node, hebb_item_count(node) - 1)->number.real}
                : (HebbSpread){fallback, fallback};
}

static HebbStatus read_delay(const HebbJob *job, const HebbNode *given, HebbSpread *delay) {
    const HebbSpread ms = read_spread(given, job->step_ms);
    *delay = (HebbSpread){ms.low / job->step_ms, ms.high / job->step_ms};
    if (ms.low == ms.high)
        delay->low = delay->high = (double)hebb_nearest_step(ms.low, job->step_ms);
    if (ms.low < job->step_ms * (1 - 1e-6))
        return hebb_fail_at(given->place,
                            "delay_ms is %s, which is below one step of %s ms; raise it, or lower step_ms",
                            hebb_show_real(ms.low).text, hebb_show_real(job->step_ms).text);
    if (delay->high > HEBB_MAX_DELAY)
        return hebb_fail_at(given->place, "delay_ms is %s, which is more than %d steps, the limit; lower it",
                            hebb_show_real(ms.high).text, HEBB_MAX_DELAY);
    return HEBB_OK;
}

static HebbStatus read_end(const HebbNetwork *network, const HebbNode *given, const char *key,
                           const char *span, HebbRanges *cells) {
    const HebbStatus status =
        hebb_group_of_primitives(network, hebb_get(given, key), hebb_find(given, span), cells);
    if (status == HEBB_OK && cells->count > 0 &&
        hebb_cell_population(network, cells->ranges[cells->count - 1].end - 1) !=
            hebb_projection_population(network, cells))
        return hebb_fail_at(
            hebb_get(given, key)->place,
            "this projection's \"%s\" spans several populations; make it one projection for each", key);
    return status;
}

static bool is_plain(const HebbJob *job, const HebbNode *given) {
    static const char *const keys[] = {"name",       "delay_ms",  "periods",
                                       "short_term", "normalise", "learning.rule"};
    for (size_t i = 0; i < HEBB_COUNT(keys); i++)
        if (hebb_find(given, keys[i]))
            return false;
    return !job->has_populations;
}

static HebbStatus read_projection(const HebbNetwork *network, const HebbNode *given,
                                  HebbProjection *projection) {
    const HebbNode *learning = hebb_get(given, "learning");
    *projection = (HebbProjection){
        .given = given,
        .number = hebb_int_or(given, "number", projection - network->projections),
        .rule = (HebbProjectionRule)hebb_choice(given, "rule",
                                                "all pairwise fixed equal-in-degree one-to-one file"),
        .pairs = hebb_find(given, "pairs") ? (HebbPairs)hebb_choice(given, "pairs", "all within between")
                                           : HEBB_PAIRS_ALL,
        .self_connections = hebb_int_or(given, "self_connections", false),
        .is_plain = is_plain(network->job, given),
        .file = hebb_input_file_read(given, "path"),
        .weight = read_spread(hebb_find(given, "weight"), NAN),
        .learning_rule = hebb_is(given, "learning", "none") ? NULL
                         : learning->text                   ? learning->text
                                                            : hebb_get_string(learning, "rule"),
    };
    hebb_periods_read(hebb_find(given, "periods"), &projection->open);
    if (isnan(projection->weight.low) && projection->rule != HEBB_PROJECT_FILE)
        return hebb_fail_at(given->place,
                            "network.projections[].weight is required; give a number, or [low, high]");
    if (projection->weight.low < 0 && projection->weight.high > 0)
        return hebb_fail_at(given->place,
                            "this projection's weights have both signs; make it two projections");
    HebbStatus status = read_delay(network->job, hebb_find(given, "delay_ms"), &projection->delay);
    if (status == HEBB_OK)
        status = read_end(network, given, "from", "from_cells", &projection->from);
    if (status == HEBB_OK)
        status = read_end(network, given, "to", "to_cells", &projection->to);
    return status == HEBB_OK ? read_rule(network, given, projection) : status;
}

static bool is_taken(const HebbNetwork *network, const char *name) {
    for (int64_t i = 0; i < network->projection_count; i++)
        if (network->projections[i].name && strcmp(network->projections[i].name, name) == 0)
            return true;
    return false;
}

static HebbStatus name_projections(HebbNetwork *network) {
    HebbProjection *const end = network->projections + network->projection_count;
    for (HebbProjection *projection = network->projections; projection < end; projection++) {
        const HebbNode *name = hebb_find(projection->given, "name");
        if (name &&
            (is_taken(network, name->text) || strchr(name->text, '/') || strcmp(name->text, ".") == 0))
            return hebb_fail_at(
                name->place,
                "a projection cannot be named \"%s\"; choose a name that no other has, without a /",
                name->text);
        projection->name = name ? hebb_copy_string(name->text) : NULL;
    }
    for (HebbProjection *projection = network->projections; projection < end; projection++) {
        const char *from = hebb_projection_population(network, &projection->from)->name,
                   *to = hebb_projection_population(network, &projection->to)->name;
        for (int number = 1; !projection->name && !projection->is_plain; number++) {
            char *name =
                number == 1 ? hebb_format("%s_%s", from, to) : hebb_format("%s_%s_%d", from, to, number);
            if (is_taken(network, name))
                free(name);
            else
                projection->name = name;
        }
    }
    return HEBB_OK;
}

HebbStatus hebb_projections_read(HebbNetwork *network) {
    const HebbNode *list = hebb_find(network->job->root, "network.projections");
    network->projection_count = hebb_item_count(list);
    network->projections = hebb_allocate(network->projection_count, sizeof *network->projections);
    HebbFaults faults = {0};
    for (int64_t i = 0; i < network->projection_count; i++)
        hebb_faults_add(&faults, read_projection(network, list->children[i], &network->projections[i]));
    hebb_faults_add(&faults, name_projections(network));
    return hebb_faults_finish(&faults);
}

void hebb_projections_free(HebbNetwork *network) {
    for (HebbProjection *projection = network->projections;
         projection < HEBB_END(network->projections, network->projection_count); projection++) {
        hebb_ranges_free(&projection->from);
        hebb_ranges_free(&projection->to);
        hebb_ranges_free(&projection->open);
        free(projection->name);
    }
    free(network->projections);
}

const HebbProjection *hebb_projection_find(const HebbNetwork *network, const char *name) {
    const char *example = NULL;
    for (int64_t i = network->projection_count - 1; i >= 0; i--) {
        const HebbProjection *projection = &network->projections[i];
        if (projection->name && strcmp(projection->name, name) == 0)
            return projection;
        example = projection->name ? projection->name : example;
    }
    hebb_fail(HEBB_BAD_INPUT, "no projection is named \"%.60s\"; %s%s", name,
              example ? "use a name from network.projections, such as "
                      : "give one a name in network.projections",
              example ? example : "");
    return NULL;
}
