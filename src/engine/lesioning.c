#include "engine/lesioning.h"

#include <string.h>

#include "network/group.h"
#include "synapses/builder.h"
#include "synapses/edit.h"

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

bool hebb_lesions_cut_synapses(const HebbEngine *engine, int64_t step) {
    const HebbLesions *all = &engine->plan->lesions;
    for (int64_t i = engine->lesions_made; i < all->count && all->lesions[i].start <= step; i++)
        if (all->lesions[i].set >= 0)
            return true;
    return false;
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

        hebb_synapses_edit_set(engine->synapses, lesion->set, (HebbEditor){survives, &draw});
        hebb_synapses_connect(engine->synapses); /* which cannot fail on fewer synapses */
    }
}

void hebb_lesions_forget(HebbEngine *engine) {
    free(engine->silenced);
    engine->silenced = NULL;
    engine->lesions_made = 0;
}
