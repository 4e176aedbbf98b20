#include "engine/lesions.h"

#include <string.h>

#include "engine/engine.h"
#include "engine/state.h"
#include "network/group.h"
#include "network/projection.h"
#include "parallel/sort.h"
#include "synapses/builder.h"
#include "synapses/edit.h"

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

typedef struct {
    const HebbLesion *lesion;
    uint64_t key;
} Draw;

static bool is_hit(const Draw *draw, int64_t source, int64_t cell) {
    return hebb_spread_draw((HebbSpread){0, 1}, draw->key, source, cell) < draw->lesion->share;
}

static bool survives(void *context, HebbSynapse *synapse) {
    const Draw *draw = context;
    return !hebb_ranges_contain(&draw->lesion->cells, synapse->target) ||
           !is_hit(draw, synapse->source, synapse->target);
}

static void silence(HebbEngine *engine, const Draw *draw) {
    if (!engine->silenced)
        engine->silenced = hebb_allocate(engine->domain->tiles, sizeof *engine->silenced);
    for (HebbGroupWalk walk = hebb_group_walk(engine->domain, &draw->lesion->cells); hebb_group_next(&walk);)
        for (int64_t cell = walk.first; cell < walk.end; cell++)
            if (is_hit(draw, 0, cell))
                hebb_set_bit(engine->silenced[walk.local_tile], walk.offset + cell - walk.first);
}

void hebb_lesions_make(HebbEngine *engine, int64_t step) {
    const HebbLesions *all = &engine->plan->lesions;
    for (; engine->lesions_made < all->count && all->lesions[engine->lesions_made].start <= step;
         engine->lesions_made++) {
        const HebbLesion *lesion = &all->lesions[engine->lesions_made];
        Draw draw = {lesion, hebb_random(hebb_synapses_seed(engine->synapses),
                                         HEBB_PURPOSE('l', 'e', 's', 'n'), 0, lesion->number)
                                 .state};
        if (lesion->set < 0) {
            silence(engine, &draw);
            continue;
        }
        hebb_engine_settle(engine);
        hebb_synapses_edit_set(engine->synapses, lesion->set, (HebbEditor){survives, &draw});
        hebb_synapses_connect(engine->synapses); /* which cannot fail on fewer synapses */
    }
}

void hebb_lesions_forget(HebbEngine *engine) {
    free(engine->silenced);
    engine->silenced = NULL;
    engine->lesions_made = 0;
}
