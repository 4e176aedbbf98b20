/* The calls of live.h. They check what run/live.h takes on trust. */
#include "api/simulation.h"

#include <string.h>
#include <xxhash.h>

#include "config/print.h"
#include "network/projection.h"

/* A call's arguments, as a hash that the ranks can compare. */
typedef struct {
    HebbSimulation *simulation;
    const char *name;
    uint64_t hash;
    bool lacks_any;
} Call;

#define CALL(simulation) ((Call){simulation, __func__, 0, false})

static void needs(Call *call, const void *pointer) {
    call->lacks_any |= !pointer;
}

static void takes_array(Call *call, const void *items, int64_t count, size_t item_bytes) {
    call->lacks_any |= count < 0 || (count > 0 && !items);
    if (!call->lacks_any && call->simulation && call->simulation->live.team.ranks > 1)
        call->hash = XXH3_64bits_withSeed(items, (size_t)count * item_bytes, call->hash + 1);
}

static void takes_number(Call *call, int64_t number) {
    takes_array(call, &number, 1, sizeof number);
}

/* It may be NULL. */
static void takes_text(Call *call, const char *text) {
    takes_array(call, text, text ? (int64_t)strlen(text) + 1 : 0, 1);
}

static void needs_text(Call *call, const char *text) {
    needs(call, text);
    takes_text(call, text);
}

/* The first collective step of every call. */
static HebbStatus begin(Call *call) {
    if (!call->simulation)
        return hebb_fail(HEBB_BAD_INPUT, "%s: the simulation is NULL; make one first", call->name);
    const HebbTeam *team = &call->simulation->live.team;
    takes_text(call, call->name);
    const HebbStatus status = hebb_team_agree(
        team,
        call->lacks_any
            ? hebb_fail(HEBB_BAD_INPUT,
                        "%s: an argument is NULL, or a count is negative; give all that it needs", call->name)
            : HEBB_OK);
    if (status != HEBB_OK)
        return status;
    /* A hash is the greatest and the least only if all are the same. */
    const int64_t hash = (int64_t)(call->hash >> 1), greatest = hebb_team_max(team, hash);
    return -hebb_team_max(team, -hash) == greatest
               ? HEBB_OK
               : hebb_fail(HEBB_BAD_INPUT,
                           "%s: the ranks differ in their calls or arguments; make the same call on all, "
                           "with the same seed for any random numbers",
                           call->name);
}

HebbStatus hebb_simulation_refuse(HebbSimulation *simulation, const char *message) {
    const HebbStatus status = hebb_fail(HEBB_BAD_INPUT, "%s", message ? message : "");
    return simulation ? hebb_team_agree(&simulation->live.team, status) : status;
}

HebbStatus hebb_simulation_run(HebbSimulation *simulation, int64_t steps, const HebbRunOptions *options) {
    const HebbRunOptions chosen = options ? *options : (HebbRunOptions){0};
    Call call = CALL(simulation);
    takes_number(&call, steps);
    takes_number(&call, chosen.keeps_spikes);
    call.lacks_any |= chosen.probe_count < 0 || (chosen.probe_count > 0 && !chosen.probes);
    for (int64_t i = 0; i < chosen.probe_count && !call.lacks_any; i++) {
        const HebbProbe *probe = &chosen.probes[i];
        needs_text(&call, probe->field);
        needs(&call, probe->values);
        takes_array(&call, probe->ids, probe->count, sizeof *probe->ids);
        takes_number(&call, probe->every);
    }
    const HebbStatus status = begin(&call);
    return status == HEBB_OK ? hebb_live_run(&simulation->live, steps, &chosen) : status;
}

const HebbSpike *hebb_simulation_fired(const HebbSimulation *simulation, int64_t *count) {
    *count = simulation->live.fired_count;
    return simulation->live.fired;
}

HebbStatus hebb_simulation_reset(HebbSimulation *simulation) {
    const HebbStatus status = begin(&CALL(simulation));
    return status == HEBB_OK ? hebb_live_reset(&simulation->live) : status;
}

HebbStatus hebb_simulation_stimulate(HebbSimulation *simulation, const char *keys) {
    Call call = CALL(simulation);
    needs_text(&call, keys);
    const HebbStatus status = begin(&call);
    return status == HEBB_OK ? hebb_live_stimulate(&simulation->live, keys) : status;
}

HebbStatus hebb_simulation_set(HebbSimulation *simulation, const char *const *settings) {
    const HebbSettings listed = hebb_api_settings(settings);
    Call call = CALL(simulation);
    for (int i = 0; i < listed.count; i++)
        takes_text(&call, settings[i]);
    const HebbStatus status = begin(&call);
    return status == HEBB_OK ? hebb_live_set(&simulation->live, listed) : status;
}

static void *keep_answer(HebbSimulation *simulation, void *answer) {
    free(simulation->answer);
    return simulation->answer = answer;
}

HebbStatus hebb_simulation_choose(HebbSimulation *simulation, const char *keys, const int64_t **ids,
                                  int64_t *count) {
    Call call = CALL(simulation);
    HebbRanges cells = {0};
    takes_text(&call, keys);
    needs(&call, (const void *)ids);
    needs(&call, count);
    HebbStatus status = begin(&call);
    if (status == HEBB_OK)
        status = hebb_live_choose(&simulation->live, keys, &cells);
    if (status == HEBB_OK)
        status = hebb_live_check_memory(
            &simulation->live,
            (double)hebb_ranges_size(&cells) * (3 * sizeof(int64_t) + sizeof(struct HebbCellField)), "cells");
    if (status == HEBB_OK) {
        *ids = keep_answer(simulation, hebb_ranges_list(&cells));
        *count = hebb_ranges_size(&cells);
    }
    hebb_ranges_free(&cells);
    return status;
}

HebbStatus hebb_simulation_get_state(HebbSimulation *simulation, const char *field, const int64_t *ids,
                                     int64_t count, double *values) {
    Call call = CALL(simulation);
    needs_text(&call, field);
    needs(&call, values);
    takes_array(&call, ids, count, sizeof *ids);
    const HebbStatus status = begin(&call);
    return status == HEBB_OK ? hebb_live_get_state(&simulation->live, field, ids, count, values) : status;
}

HebbStatus hebb_simulation_set_state(HebbSimulation *simulation, const char *field, const int64_t *ids,
                                     int64_t count, const double *values) {
    Call call = CALL(simulation);
    needs_text(&call, field);
    takes_array(&call, ids, count, sizeof *ids);
    takes_array(&call, values, count, sizeof *values);
    const HebbStatus status = begin(&call);
    return status == HEBB_OK ? hebb_live_set_state(&simulation->live, field, ids, count, values) : status;
}

HebbStatus hebb_simulation_weights(HebbSimulation *simulation, const char *keys, const char *projection,
                                   const HebbConnection **connections, int64_t *count) {
    Call call = CALL(simulation);
    HebbConnection *found;
    takes_text(&call, keys);
    takes_text(&call, projection);
    needs(&call, (const void *)connections);
    needs(&call, count);
    HebbStatus status = begin(&call);
    if (status == HEBB_OK &&
        (status = hebb_live_weights(&simulation->live, keys, projection, &found, count)) == HEBB_OK)
        *connections = keep_answer(simulation, found);
    return status;
}

HebbStatus hebb_simulation_set_weights(HebbSimulation *simulation, const HebbConnection *connections,
                                       int64_t count) {
    Call call = CALL(simulation);
    takes_array(&call, connections, count, sizeof *connections);
    const HebbStatus status = begin(&call);
    return status == HEBB_OK ? hebb_live_set_weights(&simulation->live, connections, count) : status;
}

HebbStatus hebb_simulation_copy(HebbSimulation *simulation, HebbSimulation **copy) {
    Call call = CALL(simulation);
    needs(&call, (const void *)copy);
    if (copy)
        *copy = NULL;
    const HebbStatus status = begin(&call);
    if (status != HEBB_OK)
        return status;
    HebbSimulation *twin = hebb_allocate(1, sizeof *twin);
    twin->live.team = simulation->live.team;
    MPI_Comm_dup(simulation->live.team.comm, &twin->live.team.comm);
    return hebb_api_hand_over(twin, hebb_live_copy(&simulation->live, &twin->live), copy);
}

HebbStatus hebb_simulation_take_over(HebbSimulation *simulation, HebbSimulation *old) {
    Call call = CALL(simulation);
    needs(&call, old);
    HebbStatus status = begin(&call);
    if (status == HEBB_OK && (status = hebb_live_take_over(&simulation->live, &old->live)) == HEBB_OK)
        hebb_simulation_free(old);
    return status;
}

static HebbStatus begin_with_folder(Call *call, const char *folder, bool replaces) {
    needs_text(call, folder);
    takes_number(call, replaces);
    const HebbStatus status = begin(call);
    return status == HEBB_OK && !*folder ? hebb_fail(HEBB_BAD_INPUT, "the folder's name is empty; give one")
                                         : status;
}

HebbStatus hebb_simulation_record(HebbSimulation *simulation, const char *folder, bool replaces) {
    const HebbStatus status = begin_with_folder(&CALL(simulation), folder, replaces);
    return status == HEBB_OK ? hebb_live_record(&simulation->live, folder, replaces) : status;
}

HebbStatus hebb_simulation_end_record(HebbSimulation *simulation) {
    const HebbStatus status = begin(&CALL(simulation));
    return status == HEBB_OK ? hebb_live_end_record(&simulation->live) : status;
}

HebbStatus hebb_simulation_save(HebbSimulation *simulation, const char *folder, bool replaces) {
    const HebbStatus status = begin_with_folder(&CALL(simulation), folder, replaces);
    return status == HEBB_OK ? hebb_live_save(&simulation->live, folder, replaces) : status;
}

int64_t hebb_simulation_steps(const HebbSimulation *simulation) {
    return hebb_live_steps(&simulation->live);
}

int hebb_simulation_rank(const HebbSimulation *simulation) {
    return simulation->live.team.rank;
}

int hebb_simulation_ranks(const HebbSimulation *simulation) {
    return simulation->live.team.ranks;
}

static void describe_population(const HebbPopulation *population, const HebbCellPlan *cells,
                                HebbNode *group) {
    hebb_add_string(group, "name", population->name);
    hebb_add_int(group, "first_cell", population->first_cell);
    hebb_add_int(group, "cells", population->total_cells);
    hebb_add_int(group, "first_primitive", population->first_primitive);
    hebb_add_int(group, "primitives", population->primitives);
    hebb_add_int(group, "cells_per_primitive", population->cells);
    HebbNode *fields = hebb_add_list(group, "fields");
    for (int field = 0; field < cells->named_fields; field++)
        hebb_add_string(fields, NULL, cells->model->fields[field]);
}

const char *hebb_simulation_describe(HebbSimulation *simulation) {
    const HebbPlan *plan = &simulation->live.setup->plan;
    HebbNode *root = hebb_node_new(HEBB_NODE_GROUP, (HebbPlace){0}),
             *populations = hebb_add_list(root, "populations"),
             *projections = hebb_add_list(root, "projections");
    hebb_add_real(root, "step_ms", plan->job->step_ms);
    hebb_node_add(root, "job", hebb_node_copy(plan->job->root));
    for (int p = 0; p < plan->network.population_count; p++)
        describe_population(&plan->network.populations[p], &plan->cells[p],
                            hebb_add_group(populations, NULL));
    for (int64_t i = 0; i < plan->network.projection_count; i++)
        hebb_add_string(projections, NULL,
                        plan->network.projections[i].name ? plan->network.projections[i].name : "");
    free(simulation->description);
    simulation->description = hebb_print_json(root);
    hebb_node_free(root);
    return simulation->description;
}
