#include "engine/choice.h"

/* A choice may depend on the stimuli, so they come now, and not as the tile fires. */
static void stimulate_early(HebbStimuli *stimuli, const HebbCellModel *model, const HebbTile *tile) {
    for (int32_t entry = stimuli->last_touch[tile->local]; entry; entry = stimuli->touches[entry - 1].next)
        hebb_stimuli_pulse(stimuli, &stimuli->touches[entry - 1], model, tile);
    stimuli->last_touch[tile->local] = 0;
}

static void choose_in(HebbEngine *engine, int population) {
    const HebbCellModel *model = engine->plan->cells[population].model;
    const HebbLocalPopulation *local = &engine->domain->populations[population];
    const int64_t count = local[1].first_tile - local[0].first_tile;

    HebbTile *tiles = engine->cells[population].tiles;
    for (int64_t i = 0; i < count; i++) {
        tiles[i].step = engine->progress.step;
        tiles[i].seed = engine->stimuli.seed;
        stimulate_early(&engine->stimuli, model, &tiles[i]);
    }
    model->choose(&(HebbCellChoice){&engine->domain->team, engine->cells[population].parameters,
                                    engine->progress.step, tiles, count, engine->kernel->take_input,
                                    engine->pushed[population].receptors});
}

void hebb_engine_choose(HebbEngine *engine) {
    for (int p = 0; p < engine->plan->network.population_count; p++)
        if (engine->plan->cells[p].model->choose)
            choose_in(engine, p);
}
