/* The calls of hebbsim.h. */
#include "api/simulation.h"

#include <inttypes.h>

#include "parallel/resources.h"

const char *hebb_version(void) {
    return HEBB_VERSION;
}

HebbStatus hebb_api_join(MPI_Comm comm, HebbTeam *team) {
    int started = 0, ended = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    if (!started || ended)
        return hebb_fail(HEBB_BAD_INPUT,
                         "MPI is not running; call MPI_Init_thread before making a simulation");
    if (comm == MPI_COMM_NULL)
        return hebb_fail(HEBB_BAD_INPUT, "the communicator is MPI_COMM_NULL; call from its members only");

    /* A communicator of our own keeps the caller's messages apart, and its error handler too. */
    MPI_Comm own;
    MPI_Comm_dup(comm, &own);
    MPI_Comm_set_errhandler(own, MPI_ERRORS_ARE_FATAL);
    *team = hebb_team_of(own, 1);
    hebb_set_quiet(team->rank != 0);
    hebb_team_set_threads(team, hebb_choose_threads(team));
    return HEBB_OK;
}

HebbSettings hebb_api_settings(const char *const *items) {
    HebbSettings settings = {items, 0};
    while (items && items[settings.count])
        settings.count++;
    return settings;
}

HebbStatus hebb_api_hand_over(HebbSimulation *simulation, HebbStatus status, HebbSimulation **result) {
    *result = status == HEBB_OK ? simulation : NULL;
    if (status != HEBB_OK)
        hebb_simulation_free(simulation);
    return status;
}

typedef HebbStatus (*Starter)(HebbLive *live, const char *source, HebbSettings settings);

static HebbStatus start_from_text(HebbLive *live, const char *text, HebbSettings settings) {
    const HebbStatus status = hebb_team_agree(&live->team, hebb_job_parse(text, "job", settings, &live->job));
    return status == HEBB_OK ? hebb_live_start(live, live->job) : status;
}

static HebbStatus start_from_file(HebbLive *live, const char *path, HebbSettings settings) {
    const HebbStatus status = hebb_job_load(&live->team, path, settings, &live->job);
    return status == HEBB_OK ? hebb_live_start(live, live->job) : status;
}

static HebbStatus create(MPI_Comm comm, Starter start, const char *source, const char *const *settings,
                         HebbSimulation **result) {
    if (!result)
        return hebb_fail(HEBB_BAD_INPUT, "the place for the simulation is NULL; give one");
    *result = NULL;
    HebbTeam team;
    const HebbStatus status =
        source ? hebb_api_join(comm, &team) : hebb_fail(HEBB_BAD_INPUT, "the job is NULL; give one");
    if (status != HEBB_OK)
        return status;
    HebbSimulation *simulation = hebb_allocate(1, sizeof *simulation);
    simulation->live.team = team;
    return hebb_api_hand_over(simulation, start(&simulation->live, source, hebb_api_settings(settings)),
                              result);
}

HebbStatus hebb_simulation_from_text(MPI_Comm comm, const char *text, const char *const *settings,
                                     HebbSimulation **simulation) {
    return create(comm, start_from_text, text, settings, simulation);
}

HebbStatus hebb_simulation_from_file(MPI_Comm comm, const char *path, const char *const *settings,
                                     HebbSimulation **simulation) {
    return create(comm, start_from_file, path, settings, simulation);
}

HebbStatus hebb_simulation_load(MPI_Comm comm, const char *folder, const char *const *settings,
                                HebbSimulation **simulation) {
    return create(comm, hebb_live_load, folder, settings, simulation);
}

void hebb_simulation_free(HebbSimulation *simulation) {
    if (!simulation)
        return;
    hebb_live_free(&simulation->live);
    MPI_Comm_free(&simulation->live.team.comm);
    free(simulation->spikes);
    free(simulation->answer);
    free(simulation->description);
    free(simulation);
}

HebbStatus hebb_simulation_step(HebbSimulation *simulation) {
    HebbLive *live = &simulation->live;
    if (hebb_simulation_steps_left(simulation) == 0)
        return hebb_fail(HEBB_BAD_INPUT,
                         "all of the job's %" PRId64 " steps are done; raise `steps` for more",
                         live->job->steps);
    const int64_t before = hebb_live_steps(live);
    const HebbStatus status = hebb_live_run(live, 1, &(HebbRunOptions){0});
    /* That this step has filled the memory is for the next to say. */
    return hebb_live_steps(live) > before && !live->output ? HEBB_OK : status;
}

const int64_t *hebb_simulation_spikes(HebbSimulation *simulation, int64_t *count) {
    const HebbSpikes *spikes = hebb_engine_spikes(simulation->live.engine);
    *count = hebb_spikes_cells(spikes, &simulation->live.setup->plan.network, spikes->own,
                               &simulation->spikes, &simulation->spike_capacity);
    return simulation->spikes;
}

HebbStatus hebb_simulation_state(HebbSimulation *simulation, const char *field, int64_t primitive,
                                 double *values) {
    const HebbNetwork *network = &simulation->live.setup->plan.network;
    if (primitive < 0 || primitive >= network->primitives)
        return hebb_fail(HEBB_BAD_INPUT, "there is no primitive %" PRId64 "; use 0 to %" PRId64, primitive,
                         network->primitives - 1);
    HebbRange range = {.first = hebb_primitive_first_cell(network, primitive),
                       .end = hebb_primitive_first_cell(network, primitive + 1)};
    int64_t *ids = hebb_ranges_list(&(HebbRanges){&range, 1, 1});
    const HebbStatus status =
        hebb_live_get_state(&simulation->live, field ? field : "", ids, range.end - range.first, values);
    free(ids);
    return status;
}

int64_t hebb_simulation_primitives(const HebbSimulation *simulation) {
    return simulation->live.setup->plan.network.primitives;
}

int64_t hebb_simulation_cells_per_primitive(const HebbSimulation *simulation) {
    const HebbNetwork *network = &simulation->live.setup->plan.network;
    int64_t most = 0;
    for (int p = 0; p < network->population_count; p++)
        most = hebb_max(most, network->populations[p].cells);
    return most;
}

int64_t hebb_simulation_steps_left(const HebbSimulation *simulation) {
    return hebb_max(0, simulation->live.job->steps - hebb_live_steps(&simulation->live));
}

int64_t hebb_simulation_total_spikes(const HebbSimulation *simulation) {
    return hebb_engine_progress(simulation->live.engine)->spikes;
}

uint64_t hebb_simulation_digest(const HebbSimulation *simulation) {
    return hebb_engine_progress(simulation->live.engine)->digest;
}
