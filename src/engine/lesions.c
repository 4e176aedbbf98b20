#include "engine/lesions.h"

#include <string.h>

#include "network/group.h"
#include "network/projection.h"
#include "parallel/sort.h"

static HebbStatus read_lesion(const HebbNetwork *network, const HebbNode *given, HebbLesion *lesion) {
    const HebbNode *name = hebb_find(given, "projection");
    if (!name)
        return hebb_group_read(network, given, &lesion->cells);
    const HebbProjection *projection = hebb_projection_find(network, name->text);
    if (!projection)
        return hebb_fail_at(name->place, "%s", hebb_last_error());
    if (network->job->kind != HEBB_RUN)
        return hebb_fail_at(
            name->place,
            "trials cannot remove synapses; make this lesion in a run, and give the study start_from");
    lesion->set = projection->set;
    if (hebb_find(given, "primitives") || hebb_find(given, "ids") || hebb_find(given, "cells") ||
        hebb_find(given, "rectangle"))
        return hebb_group_read(network, given, &lesion->cells);
    hebb_ranges_unite(&lesion->cells, &projection->to);
    return HEBB_OK;
}

HebbStatus hebb_lesions_read(const HebbNetwork *network, HebbLesions *lesions) {
    const HebbNode *list = hebb_find(network->job->root, "lesions");
    HebbFaults faults = {0};
    lesions->count = hebb_item_count(list);
    lesions->lesions = hebb_allocate(lesions->count, sizeof *lesions->lesions);
    for (int64_t i = 0; i < lesions->count; i++) {
        const HebbNode *given = list->children[i];
        lesions->lesions[i] =
            (HebbLesion){hebb_get_int(given, "start"), i, .share = hebb_get_real(given, "share"), .set = -1};
        hebb_faults_add(&faults, read_lesion(network, given, &lesions->lesions[i]));
    }
    qsort(lesions->lesions, (size_t)lesions->count, sizeof *lesions->lesions, hebb_compare_records);
    return hebb_faults_finish(&faults);
}

void hebb_lesions_free(HebbLesions *lesions) {
    for (int64_t i = 0; i < lesions->count; i++)
        hebb_ranges_free(&lesions->lesions[i].cells);
    free(lesions->lesions);
}
