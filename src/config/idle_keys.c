#include "config/idle_keys.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "config/keys.h"
#include "config/parse.h"
#include "config/print.h"

#define NO_RELATIONS "no primitives are related without compounds or a layout"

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
    hebb_fail_at(node->place, "%s has no effect, since %s; remove it", path, reason);
    hebb_warn("%s", hebb_last_error());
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
    hebb_fail_at(group->place,
                 "%s has no effect, since it starts after the last step, %" PRId64
                 "; start it earlier, or run for longer",
                 prefix, job->steps - 1);
    hebb_warn("%s", hebb_last_error());
}

static void check_input(const HebbJob *job) {
    const HebbNode *stimuli = hebb_find(job->root, "stimuli"),
                   *presentations = hebb_find(job->root, "training.presentations"),
                   *periods = hebb_find(job->root, "learning.periods");
    for (int64_t i = 0; i < hebb_item_count(stimuli); i++) {
        const HebbNode *stimulus = stimuli->children[i];
        char *prefix = hebb_format("stimuli[%" PRId64 "]", i);
        if (hebb_find(stimulus, "spikes"))
            warn_of(stimulus, prefix, "steps probability redraw strength", "the spikes come from a file");
        else
            warn_of(stimulus, prefix, "population columns header first_id", "it has no file of `spikes`");
        if (hebb_find(stimulus, "rate_hz") || hebb_find(stimulus, "current"))
            warn_of(stimulus, prefix, "probability", "the stimulus has a rate or a current");
        check_start(job, stimulus, prefix);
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

/* A study may change any key, and so give any other an effect. */
static bool has_variations(const HebbNode *root) {
    const HebbNode *cases = hebb_find(root, "trials.cases");
    for (int64_t i = 0; i < hebb_item_count(cases); i++)
        if (hebb_find(cases->children[i], "set"))
            return true;
    return hebb_find(root, "trials.sweep") || hebb_find(root, "evolve");
}

void hebb_warn_of_idle_keys(const HebbJob *job, bool has_own_weights) {
    if (has_variations(job->root))
        return;
    check_network(hebb_get(job->root, "network"));
    if (has_own_weights)
        check_weights(hebb_get(job->root, "network"));
    check_input(job);
    if (job->kind == HEBB_RUN)
        warn_of(hebb_get(job->root, "partition"), "partition", "share", "the job has no trials");
}
