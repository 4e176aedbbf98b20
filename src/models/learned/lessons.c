#include "models/learned/lessons.h"

#include "base/memory.h"
#include "network/layout.h"

#define MOST_LESSONS 1e5 /* each is written into the resolved job */

static HebbNode *add_presentation(HebbNode *list, const int64_t *primitives, int64_t count) {
    HebbNode *presentation = hebb_add_group(list, NULL), *listed = hebb_add_list(presentation, "primitives");
    for (int64_t i = 0; i < count; i++)
        hebb_add_int(listed, NULL, primitives[i]);
    return presentation;
}

static void present_compounds(const HebbLayout *layout, int64_t least_shown, HebbNode *list) {
    int64_t *members = hebb_allocate(layout->max_members, sizeof *members),
            *shown = hebb_allocate(layout->primitives, sizeof *shown);
    for (int64_t c = 0; c < layout->compounds; c++) {
        const int64_t size = layout->rule->compound(layout, c, members);
        add_presentation(list, members, size);
        for (int64_t i = 0; i < size; i++)
            shown[members[i]]++;
    }
    for (int64_t p = 0; p < layout->primitives; p++)
        if (shown[p] < least_shown)
            hebb_add_int(add_presentation(list, &p, 1), "repeats", least_shown - shown[p]);
    free(members);
    free(shown);
}

static HebbStatus teach_compounds(const HebbJob *job, HebbNode *list) {
    const HebbNode *given = hebb_get(job->root, "lessons.compounds");
    HebbLayout layout;
    HebbStatus status = hebb_layout_create(job, &layout);
    if (status == HEBB_OK && (double)hebb_max(layout.compounds, layout.primitives) > MOST_LESSONS)
        status = hebb_fail_at(given->place,
                              "at most %.0f compounds and as many primitives can be taught; use fewer",
                              MOST_LESSONS);
    if (status == HEBB_OK)
        present_compounds(&layout, hebb_get_int(given, "least_shown"), list);
    hebb_layout_free(&layout);
    return status;
}

/* The job with its defaults in place, but with no training, so that this file leaves it alone. */
static HebbStatus resolve_untrained(const HebbNode *given, HebbJob **job) {
    HebbNode *copy = hebb_node_copy(given);
    hebb_node_remove(copy, "training");
    hebb_node_remove(copy, "start_from");
    return hebb_job_derive(copy, job);
}

HebbStatus hebb_lessons_complete(HebbNode *given) {
    HebbNode *training = hebb_find(given, "training");
    if (!training || training->kind != HEBB_NODE_GROUP || !hebb_find(given, "lessons.compounds"))
        return HEBB_OK;
    HebbJob *job;
    HebbStatus status = resolve_untrained(given, &job);
    if (status == HEBB_OK && hebb_find(job->root, "lessons"))
        status = teach_compounds(job, hebb_add_list(training, "presentations"));
    hebb_job_free(job);
    return status;
}
