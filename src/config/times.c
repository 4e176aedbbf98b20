#include "config/times.h"

#include <inttypes.h>
#include <string.h>

#include "base/fixed.h"
#include "base/memory.h"
#include "config/keys.h"
#include "config/limits.h"

typedef struct {
    double step_ms;
    HebbFaults faults;
    int64_t off_grid;
    char *example;
} Converter;

static void note_off_grid(Converter *converter, const HebbKey *key, const HebbNode *time) {
    const double steps = (double)hebb_nearest_step(time->number.real, converter->step_ms);
    if (fabs(time->number.real / converter->step_ms - steps) > 1e-6 + 1e-12 * steps &&
        converter->off_grid++ == 0)
        converter->example = hebb_format("%s = %s becomes %.12g", key->path,
                                         hebb_show_real(time->number.real).text, steps * converter->step_ms);
}

/* A key from --set, which has no line, replaces its other form in the file. */
static HebbStatus convert(Converter *converter, HebbNode *group, const HebbKey *key, const HebbNode *time) {
    const HebbNode *steps = hebb_find(group, key->in_steps);
    const HebbPlace place = time->place;
    if (steps && steps->place.line > 0 && place.line > 0)
        return hebb_fail_at(place, "this has both %s and %s; keep one", time->name, key->in_steps);
    if (!steps || steps->place.line > 0 || place.line == 0) {
        const int64_t count = hebb_nearest_step(time->number.real, converter->step_ms);
        note_off_grid(converter, key, time);
        if (count == 0 && time->number.real > 0 && strcmp(key->in_steps, "start") != 0)
            return hebb_fail_at(place, "%s is less than a step of %s ms; raise it, or lower step_ms",
                                key->path, hebb_show_real(converter->step_ms).text);
        hebb_add_int(group, key->in_steps, count)->place = place;
    }
    hebb_node_remove(group, strrchr(key->path, '.') ? strrchr(key->path, '.') + 1 : key->path);
    return HEBB_OK;
}

static bool is_time(const HebbNode *node) {
    const size_t length = node->name ? strlen(node->name) : 0;
    return length > 3 && strcmp(node->name + length - 3, "_ms") == 0;
}

static void visit(Converter *converter, HebbNode *node, const char *prefix) {
    for (int64_t i = node->count - 1; i >= 0; i--) {
        HebbNode *child = node->children[i];
        if (child->count == 0 && !is_time(child))
            continue;
        char *path = hebb_format("%s.%s", prefix, child->name ? child->name : "0");
        const bool is_group = child->name && child->kind == HEBB_NODE_GROUP;
        const HebbKey *key = is_time(child) || is_group ? hebb_key_find(path) : NULL;
        if (is_group && key && key->type == HEBB_KEY_LIST) { /* a lone group counts as a list of one */
            free(path);
            path = hebb_format("%s.%s.0", prefix, child->name);
        }
        if (key && key->in_steps && child->kind == HEBB_NODE_NUMBER && child->number.real >= key->low &&
            child->number.real <= key->high)
            hebb_faults_add(&converter->faults, convert(converter, node, key, child));
        else if (key && key->type == HEBB_KEY_DRAWN && child->kind == HEBB_NODE_NUMBER)
            note_off_grid(converter, key, child);
        else
            visit(converter, child, path);
        free(path);
    }
}

static void last_to_the_end(const HebbNode *stimuli) {
    for (int64_t i = 0; i < hebb_item_count(stimuli); i++) {
        HebbNode *stimulus = (HebbNode *)hebb_item(stimuli, i);
        if (hebb_find(stimulus, "ac") || hebb_find(stimulus, "noise"))
            hebb_default_int(stimulus, "current", 0);
        if (hebb_find(stimulus, "rate_hz") || hebb_find(stimulus, "current"))
            hebb_default_int(stimulus, "steps", (int64_t)HEBB_MAX_STEPS);
    }
}

HebbStatus hebb_times_to_steps(HebbNode *given) {
    const double step_ms = hebb_real_or(given, "step_ms", HEBB_STEP_MS);
    Converter converter = {.step_ms = step_ms};
    if (step_ms > 0) /* or the resolver refuses it */
        visit(&converter, given, "");
    last_to_the_end(hebb_find(given, "stimuli"));
    if (converter.off_grid > 0 && converter.faults.count == 0)
        hebb_warn("times go to the nearest step of %s ms, which moves %" PRId64 " of them: %s",
                  hebb_show_real(step_ms).text, converter.off_grid, converter.example);
    free(converter.example);
    return hebb_faults_finish(&converter.faults);
}
