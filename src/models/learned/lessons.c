#include "models/learned/lessons.h"

#include "base/files.h"
#include "base/memory.h"
#include "models/learned/examples.h"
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

static HebbStatus teach_examples(const HebbJob *job, HebbNode *list) {
    HebbExamples examples;
    const HebbStatus status = hebb_examples_read(job, &examples);
    for (int64_t i = 0, count; i < examples.count; i++) {
        const int64_t *primitives = hebb_example(&examples, i, &count);
        add_presentation(list, primitives, count);
    }
    hebb_examples_free(&examples);
    return status;
}

static HebbStatus teach(const HebbJob *job, HebbNode *training) {
    const HebbNode *lessons = hebb_get(job->root, "lessons"), *path = hebb_find(lessons, "examples.path");
    if (lessons->count != 1)
        return hebb_fail_at(lessons->place, "give lessons just one of compounds and examples");
    if (path && !hebb_exists(path->text) && hebb_find(training, "presentations"))
        return HEBB_OK; /* a run's resolved job outlives the file */
    HebbNode *list = hebb_add_list(training, "presentations");
    return path ? teach_examples(job, list) : teach_compounds(job, list);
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
    if (!training || training->kind != HEBB_NODE_GROUP || !hebb_find(given, "lessons"))
        return HEBB_OK;
    HebbJob *job;
    HebbStatus status = resolve_untrained(given, &job);
    if (status == HEBB_OK && hebb_find(job->root, "lessons"))
        status = teach(job, training);
    hebb_job_free(job);
    return status;
}
