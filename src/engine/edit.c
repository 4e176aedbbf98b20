#include "engine/edit.h"

#include <string.h>

#include "engine/lesioning.h"
#include "engine/snapshot.h"
#include "engine/state.h"
#include "network/projection.h"
#include "synapses/edit.h"

void hebb_engine_add_stimulus(HebbEngine *engine, const HebbStimulus *stimulus) {
    hebb_stimuli_add(&engine->stimuli, stimulus);
}

void hebb_engine_drop_input(HebbEngine *engine) {
    engine->stimuli.spike_count = engine->stimuli.sorted_spikes = 0;
}

void hebb_engine_set_state(HebbEngine *engine, int64_t local_tile, int cell, int field, int32_t value) {
    const HebbTile tile = hebb_engine_describe(engine, local_tile, &(const HebbCellPlan *){NULL});
    tile.state[field * tile.stride + cell] = value;
    hebb_awake_add(&engine->awake, local_tile);
}

void hebb_engine_refresh(HebbEngine *engine, int64_t local_tile) {
    const HebbCellPlan *cells;
    const HebbTile tile = hebb_engine_describe(engine, local_tile, &cells);
    cells->model->refresh(&tile);
}

/* ---- Another plan for the same engine ---- */

static bool are_same_cells(const HebbCellPlan *a, const HebbCellPlan *b) {
    if (a->fields != b->fields || a->variant_count != b->variant_count)
        return false;
    for (int64_t v = 0; v < a->variant_count; v++)
        if (a->variants[v].count != b->variants[v].count ||
            (a->variants[v].count > 0 && memcmp(a->variants[v].ranges, b->variants[v].ranges,
                                                (size_t)a->variants[v].count * sizeof(HebbRange)) != 0))
            return false;
    return true;
}

static bool are_same_sets(const HebbSetPlan *a, const HebbSetPlan *b) {
    return a->changes == b->changes && a->receiver_delay == b->receiver_delay &&
           a->has_short_term == b->has_short_term && a->normalising_interval == b->normalising_interval &&
           a->needs.sender_ms == b->needs.sender_ms && a->needs.receiver_ms == b->needs.receiver_ms &&
           a->needs.inhibits == b->needs.inhibits;
}

static bool are_same_synapses(const HebbSynapsePlan *a, const HebbSynapsePlan *b) {
    for (int set = 0; set < a->network->set_count; set++)
        if (a->learning.sets[set].rule != b->learning.sets[set].rule ||
            !are_same_sets(&a->sets[set], &b->sets[set]))
            return false;
    return !a->pathway && !b->pathway && hebb_learns(a) == hebb_learns(b) &&
           memcmp(a->learning.classes, b->learning.classes, sizeof a->learning.classes) == 0 &&
           memcmp(a->acts, b->acts, sizeof a->acts) == 0 && memcmp(a->wakes, b->wakes, sizeof a->wakes) == 0;
}

static bool is_same_cell_group(const HebbPlan *a, const HebbPlan *b, int population) {
    return hebb_are_same_settings(a->job->populations[population].cell, b->job->populations[population].cell);
}

/* The fields that hold a cell's state come before any that hold its parameters. */
static int state_fields(const HebbPlan *plan, int population, const void *parameters) {
    const HebbCellPlan *cells = &plan->cells[population];
    const HebbNode *keys = plan->job->populations[population].cell;
    int count = cells->fields;
    for (int64_t i = 0; cells->model->parameter_field && i < keys->count; i++) {
        const int field = cells->model->parameter_field(parameters, keys->children[i]->name);
        count = field >= 0 && field < count ? field : count;
    }
    return count;
}

static bool has_parameter_fields(const HebbPlan *plan, int population) {
    const HebbCellPlan *cells = &plan->cells[population];
    for (int64_t v = 0; v <= cells->variant_count; v++)
        if (state_fields(plan, population, cells->parameters + (size_t)v * cells->model->parameter_bytes) <
            cells->fields)
            return true;
    return false;
}

static bool can_adopt(const HebbPlan *plan, const HebbPlan *changed) {
    for (int p = 0; p < plan->network.population_count; p++)
        if (!are_same_cells(&plan->cells[p], &changed->cells[p]) ||
            ((has_parameter_fields(plan, p) || has_parameter_fields(changed, p)) &&
             !is_same_cell_group(plan, changed, p)))
            return false;
    return are_same_synapses(&plan->synapses, &changed->synapses) &&
           plan->schedule.spontaneous.probability == changed->schedule.spontaneous.probability;
}

static void swap_bytes(void *a, void *b, size_t count) {
    for (char *x = a, *y = b; count > 0; count--, x++, y++) {
        const char kept = *x;
        *x = *y;
        *y = kept;
    }
}

#define TRADE(member) swap_bytes((void *)&plan->member, (void *)&changed->member, sizeof plan->member)

bool hebb_engine_adopt(HebbEngine *engine, HebbPlan *plan, HebbPlan *changed) {
    if (!can_adopt(plan, changed))
        return false;
    for (int p = 0; p < plan->network.population_count; p++) {
        TRADE(cells[p]);
        hebb_engine_use_parameters(engine, p, NULL);
    }
    for (int set = 0; set < plan->network.set_count; set++) {
        TRADE(synapses.sets[set]);
        TRADE(synapses.learning.sets[set]);
    }
    for (int64_t i = 0; i < plan->network.projection_count; i++)
        TRADE(network.projections[i].open);
    TRADE(synapses.learning.rate);
    TRADE(synapses.learning.steps);
    TRADE(schedule);
    for (HebbSpikeFile *file = plan->schedule.spike_files;
         file < plan->schedule.spike_files + plan->schedule.spike_file_count; file++)
        if (file->population)
            file->population = &plan->network.populations[file->population - changed->network.populations];
    if (!hebb_are_same_settings(hebb_find(plan->job->root, "lesions"),
                                hebb_find(changed->job->root, "lesions")))
        hebb_lesions_forget(engine);
    TRADE(lesions);
    plan->job = plan->network.job = changed->job;
    hebb_stimuli_restart(&engine->stimuli, plan->job->seed);
    return true;
}

/* ---- Another engine ---- */

static bool copy_section(int section, const HebbSnapshot *from, HebbSnapshot *to) {
    uint32_t *words = NULL;
    bool is_sound = true;
    for (int64_t tile = 0, capacity = 0; is_sound && tile < from->engine->domain->tiles; tile++) {
        const int64_t length = hebb_sections[section].pack(from, tile, NULL);
        if (length == 0)
            continue;
        words = hebb_grow(words, &capacity, length, sizeof *words);
        hebb_sections[section].pack(from, tile, words);
        is_sound = hebb_sections[section].unpack(to, tile, words, length);
    }
    free(words);
    return hebb_team_total(&from->engine->domain->team, !is_sound) == 0;
}

static void copy_field(const HebbTile *from, int old_field, const HebbTile *to, int field) {
    memcpy(to->state + field * to->stride, from->state + old_field * from->stride,
           (size_t)to->padded * sizeof *to->state);
}

/* A cell keeps its own value of each parameter whose key has not changed. */
static void copy_parameters(const HebbEngine *from, const HebbTile *old, const HebbEngine *to,
                            const HebbTile *tile) {
    const HebbCellModel *model = to->plan->cells[tile->population].model;
    const HebbNode *before = from->plan->job->populations[tile->population].cell,
                   *now = to->plan->job->populations[tile->population].cell;
    if (!model->parameter_field ||
        !hebb_are_same_settings(hebb_find(before, "variants"), hebb_find(now, "variants")))
        return;
    for (int64_t i = 0; i < now->count; i++) {
        const char *name = now->children[i]->name;
        const int old_field = model->parameter_field(old->parameters, name),
                  field = model->parameter_field(tile->parameters, name);
        if (old_field >= 0 && field >= 0 &&
            hebb_are_same_settings(hebb_member(before, name), now->children[i]))
            copy_field(old, old_field, tile, field);
    }
    model->refresh(tile);
}

void hebb_engine_copy_cells(const HebbEngine *from, HebbEngine *to, int p) {
    const bool is_same = is_same_cell_group(from->plan, to->plan, p);
    for (int64_t local = from->domain->populations[p].first_tile;
         local < from->domain->populations[p + 1].first_tile; local++) {
        if (!hebb_bit(from->awake.bits, local))
            continue;
        const HebbCellPlan *cells;
        const HebbTile old = hebb_engine_describe(from, local, &cells),
                       tile = hebb_engine_describe(to, local, &cells);
        const int64_t fields = is_same ? cells->fields
                                       : hebb_min(state_fields(from->plan, p, old.parameters),
                                                  state_fields(to->plan, p, tile.parameters));
        for (int field = 0; field < fields; field++)
            copy_field(&old, field, &tile, field);
        if (!is_same)
            copy_parameters(from, &old, to, &tile);
        hebb_awake_add(&to->awake, local);
    }
}

static HebbStatus fail_to_fit(void) {
    return hebb_fail(
        HEBB_BAD_INPUT,
        "the simulation's state does not fit the changed job; change fewer keys, or start a new one");
}

static HebbStatus copy_synapses(const HebbSnapshot *from, HebbSnapshot *to) {
    HebbSynapses *synapses = to->engine->synapses;
    HebbBuilder builder = hebb_builder_begin(synapses, hebb_synapses_seed(synapses));
    to->builder = &builder;
    const bool fits =
        copy_section(HEBB_SECTION_SYNAPSES, from, to) && copy_section(HEBB_SECTION_ROWS, from, to);
    to->builder = NULL;
    if (!fits) {
        hebb_builder_abandon(&builder);
        return fail_to_fit();
    }
    const HebbStatus status = hebb_builder_finish(&builder);
    return status == HEBB_OK ? hebb_synapses_check_rules(synapses) : status;
}

HebbStatus hebb_engine_copy(HebbEngine *from, HebbEngine *to) {
    HebbSnapshot source = hebb_snapshot_open(from),
                 target = {.engine = to, .version = HEBB_SNAPSHOT_VERSION, .step = from->progress.step};
    HebbStatus status = copy_synapses(&source, &target);
    for (int i = 0; i < HEBB_SECTION_COUNT && status == HEBB_OK; i++)
        if (i != HEBB_SECTION_STATE && i != HEBB_SECTION_SYNAPSES && i != HEBB_SECTION_ROWS &&
            !copy_section(i, &source, &target))
            status = fail_to_fit();
    hebb_snapshot_close(&source);
    if (status != HEBB_OK)
        return status;
    for (int p = 0; p < from->plan->network.population_count; p++)
        hebb_engine_copy_cells(from, to, p);
    hebb_snapshot_resume(to, &from->progress);
    to->times = from->times;
    to->counters = from->counters;
    return HEBB_OK;
}
