#include "config/idle_keys.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "config/keys.h"
#include "config/parse.h"
#include "config/print.h"

#define NO_RELATIONS "no primitives are related without compounds or a layout"

HebbNode *hebb_keys_as_written(const HebbNode *given) {
    HebbNode *written = hebb_node_new(HEBB_NODE_GROUP, given->place);
    static const char *const paths[] = {"cell", "stimuli", "network.weights"};
    for (size_t i = 0; i < HEBB_COUNT(paths); i++) {
        const HebbNode *node = hebb_find(given, paths[i]);
        if (node)
            hebb_node_add(written, node->name, hebb_node_copy(node));
    }
    return written;
}

static bool has_default(const HebbNode *node, const char *path) {
    const HebbKey *key = hebb_key_find(path);
    HebbNode *fallback = NULL;
    if (!key || !key->fallback || hebb_parse_value(key->fallback, "the default", &fallback) != HEBB_OK)
        return false;
    HebbText differences = {0};
    hebb_print_differences(&differences, fallback, node, "key");
    hebb_node_free(fallback);
    free(differences.data);
    return differences.length == 0;
}

static void warn_of_node(const HebbNode *node, const char *path, const char *reason) {
    for (int64_t i = 0; node->kind == HEBB_NODE_GROUP && i < node->count; i++) {
        char *member = hebb_format("%s.%s", path, node->children[i]->name);
        warn_of_node(node->children[i], member, reason);
        free(member);
    }
    if (node->kind == HEBB_NODE_GROUP || has_default(node, path))
        return;
    hebb_warn_at(node->place, "%s has no effect, since %s; remove it", path, reason);
}

/* `names` are members of the group at `prefix`, separated by spaces. */
static void warn_of(const HebbNode *group, const char *prefix, const char *names, const char *reason) {
    for (size_t length; *names; names += length + (names[length] == ' ')) {
        length = strcspn(names, " ");
        char *path = hebb_format("%s.%.*s", prefix, (int)length, names);
        const HebbNode *node = hebb_find(group, path + strlen(prefix) + 1);
        if (node)
            warn_of_node(node, path, reason);
        free(path);
    }
}

static bool has_relations(const HebbNode *network) {
    return hebb_find(network, "compounds") || hebb_find(network, "layout");
}

static void check_weights(const HebbNode *network) {
    if (hebb_is(network, "wiring.rule", "file")) {
        warn_of(network, "network", "weights", "the weights come from the file");
    } else if (hebb_find(network, "grid")) {
        warn_of(network, "network", "weights.related weights.unrelated",
                "all weights on a grid are `within`");
    } else {
        if (!has_relations(network))
            warn_of(network, "network", "weights.related", NO_RELATIONS);
        if (hebb_real_or(network, "wiring.unrelated", 1) == 0)
            warn_of(network, "network", "weights.unrelated.excitatory", "network.wiring.unrelated is 0");
    }
}

static void check_network(const HebbNode *network) {
    if (!hebb_find(network, "compounds"))
        warn_of(network, "network", "compounds_header", "there is no file of compounds");
    if (!has_relations(network) && hebb_real_or(network, "wiring.related", 0) > 0)
        warn_of(network, "network", "wiring.related", NO_RELATIONS);
}

static void check_start(const HebbJob *job, const HebbNode *group, const char *prefix) {
    if (hebb_int_or(group, "start", 0) < job->steps)
        return;
    hebb_warn_at(group->place,
                 "%s has no effect, since it starts after the last step, %" PRId64
                 "; start it earlier, or run for longer",
                 prefix, job->steps - 1);
}

/* As it was written, and so without the defaults that a model gives it. */
static void check_stimulus(const HebbNode *stimulus, const char *prefix) {
    const bool has_current =
        hebb_find(stimulus, "current") || hebb_find(stimulus, "ac") || hebb_find(stimulus, "noise");
    if (hebb_find(stimulus, "spikes"))
        warn_of(stimulus, prefix, "steps duration_ms probability redraw strength force",
                "the spikes come from a file");
    else
        warn_of(stimulus, prefix, "population columns header first_id", "it has no file of `spikes`");
    if (has_current || hebb_find(stimulus, "rate_hz"))
        warn_of(stimulus, prefix, "probability", "the stimulus has a rate or a current");
    if (has_current || hebb_find(stimulus, "weight"))
        warn_of(stimulus, prefix, "strength", "the stimulus has a weight or a current");
    if (hebb_find(stimulus, "share"))
        warn_of(stimulus, prefix, "cells", "`share` chooses the cells");
}

static void check_input(const HebbJob *job, const HebbNode *written) {
    const HebbNode *stimuli = hebb_find(job->root, "stimuli"),
                   *presentations = hebb_find(job->root, "training.presentations"),
                   *periods = hebb_find(job->root, "learning.periods");
    for (int64_t i = 0; i < hebb_item_count(stimuli); i++) {
        char *prefix = hebb_format("stimuli[%" PRId64 "]", i);
        if (i < hebb_item_count(written)) /* a model may add more */
            check_stimulus(hebb_item(written, i), prefix);
        check_start(job, stimuli->children[i], prefix);
        free(prefix);
    }
    check_start(job, hebb_find(job->root, "spontaneous"), "spontaneous");
    for (int64_t i = 0; i < hebb_item_count(periods); i++)
        check_start(job, periods->children[i], "this period of learning");
    for (int64_t i = 0; i < hebb_item_count(presentations); i++) {
        char *prefix = hebb_format("training.presentations[%" PRId64 "]", i);
        if (!hebb_find(presentations->children[i], "delayed"))
            warn_of(presentations->children[i], prefix, "delay", "no members are `delayed`");
        free(prefix);
    }
}

/* If no population takes the job's cell, its model still decides which study the trials are, and whether a
 * stimulus has a strength. */
static void check_cell(const HebbJob *job, const HebbNode *written) {
    const HebbNode *cell = hebb_find(written, "cell"), *stimuli = hebb_find(written, "stimuli");
    bool is_taken = false, needs_model = job->kind != HEBB_RUN;
    for (int p = 0; p < job->population_count; p++)
        is_taken |= job->populations[p].cell == hebb_get(job->root, "cell");
    for (int64_t i = 0; i < hebb_item_count(stimuli); i++)
        needs_model |= hebb_find(hebb_item(stimuli, i), "strength") != NULL;
    if (is_taken || !cell || cell->count == (needs_model && hebb_find(cell, "model")))
        return;
    hebb_warn_at(cell->place,
                 "cell has no effect, since every population has its own; move its keys there, or remove it");
}

static void check_learning(const HebbJob *job) {
    const HebbNode *learning = hebb_find(job->root, "learning"),
                   *projections = hebb_find(job->root, "network.projections");
    if (!learning || (!job->has_populations && hebb_item_count(hebb_get(learning, "classes")) > 0))
        return;
    bool any_changes = false, any_takes_rate = false;
    for (int64_t i = 0; i < hebb_item_count(projections); i++) {
        const HebbNode *projection = projections->children[i];
        const bool learns = !hebb_is(projection, "learning", "none");
        any_changes |= learns || hebb_find(projection, "normalise");
        any_takes_rate |= learns && !hebb_find(projection, "learning.rule");
    }
    if (!any_changes) {
        hebb_warn_at(learning->place,
                     "learning has no effect, since %s and no projection has a learning rule; give one a "
                     "rule, or remove it",
                     job->has_populations ? "populations have no wiring" : "its classes are empty");
        return;
    }
    if (!any_takes_rate)
        warn_of(learning, "learning", "rate", "each projection that learns has a group of its own");
    if (job->has_populations)
        warn_of(learning, "learning", "classes", "populations have no wiring");
}

/* A study may change any key, and so give any other an effect. */
static bool has_variations(const HebbNode *root) {
    const HebbNode *cases = hebb_find(root, "trials.cases");
    for (int64_t i = 0; i < hebb_item_count(cases); i++)
        if (hebb_find(cases->children[i], "set"))
            return true;
    return hebb_find(root, "trials.sweep") || hebb_find(root, "evolve");
}

void hebb_warn_of_idle_keys(const HebbJob *job, const HebbNode *written) {
    if (has_variations(job->root))
        return;
    check_network(hebb_get(job->root, "network"));
    if (hebb_find(written, "weights"))
        check_weights(hebb_get(job->root, "network"));
    check_cell(job, written);
    check_input(job, hebb_find(written, "stimuli"));
    check_learning(job);
    if (job->kind == HEBB_RUN)
        warn_of(hebb_get(job->root, "partition"), "partition", "share", "the job has no trials");
}
