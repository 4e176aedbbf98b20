/* The public API. Everything else in the shared library is hidden. */
#include <mpi.h>

#pragma GCC visibility push(default)
#include "hebbsim/hebbsim.h"
#pragma GCC visibility pop

#include <inttypes.h>
#include <string.h>

#include "base/fixed.h"
#include "parallel/resources.h"
#include "run/sizing.h"
#include "synapses/synapses.h"

struct HebbSimulation {
    HebbTeam team;
    HebbJob *job;
    HebbSetup setup;
    HebbEngine *engine;
    int64_t *spikes, spike_capacity;
};

const char *hebb_version(void) {
    return HEBB_VERSION;
}

typedef HebbStatus (*JobReader)(const HebbTeam *team, const char *source, HebbSettings settings,
                                HebbJob **job);

static HebbStatus parse_job(const HebbTeam *team, const char *text, HebbSettings settings, HebbJob **job) {
    return hebb_team_agree(team, hebb_job_parse(text, "job", settings, job));
}

static HebbStatus check_mpi(MPI_Comm comm) {
    int started = 0, ended = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    if (!started || ended)
        return hebb_fail(HEBB_BAD_INPUT,
                         "MPI is not running; call MPI_Init_thread before making a simulation");
    return comm == MPI_COMM_NULL
               ? hebb_fail(HEBB_BAD_INPUT, "the communicator is MPI_COMM_NULL; call from its members only")
               : HEBB_OK;
}

static HebbStatus start(HebbSimulation *simulation) {
    double spare_bytes = 0;

    HebbStatus status = hebb_setup_create(&simulation->setup, simulation->job, &simulation->team, NULL);
    if (status == HEBB_OK)
        status = hebb_check_memory(&simulation->setup, NULL, &spare_bytes);
    if (status == HEBB_OK)
        status = hebb_start_engine(&simulation->setup, &simulation->engine);
    if (status == HEBB_OK)
        hebb_engine_limit_storage(simulation->engine, spare_bytes);
    return status;
}

static HebbStatus create(MPI_Comm comm, JobReader read_job, const char *source, const char *const *items,
                         HebbSimulation **result) {
    *result = NULL;
    HebbStatus status = source ? check_mpi(comm) : hebb_fail(HEBB_BAD_INPUT, "the job is NULL; give one");
    if (status != HEBB_OK)
        return status;
    HebbSettings settings = {items, 0};
    while (items && items[settings.count])
        settings.count++;

    /* A communicator of our own keeps the caller's messages apart, and its error handler too. */
    MPI_Comm own;
    MPI_Comm_dup(comm, &own);
    MPI_Comm_set_errhandler(own, MPI_ERRORS_ARE_FATAL);
    HebbSimulation *simulation = hebb_allocate(1, sizeof *simulation);
    simulation->team = hebb_team_of(own, 1);
    hebb_set_quiet(simulation->team.rank != 0);
    hebb_team_set_threads(&simulation->team, hebb_choose_threads(&simulation->team));
    status = read_job(&simulation->team, source, settings, &simulation->job);
    if (status == HEBB_OK)
        status = start(simulation);
    if (status == HEBB_OK)
        *result = simulation;
    else
        hebb_simulation_free(simulation);
    return status;
}

HebbStatus hebb_simulation_from_text(MPI_Comm comm, const char *text, const char *const *settings,
                                     HebbSimulation **simulation) {
    return create(comm, parse_job, text, settings, simulation);
}

HebbStatus hebb_simulation_from_file(MPI_Comm comm, const char *path, const char *const *settings,
                                     HebbSimulation **simulation) {
    return create(comm, hebb_job_load, path, settings, simulation);
}

void hebb_simulation_free(HebbSimulation *simulation) {
    if (!simulation)
        return;
    hebb_engine_free(simulation->engine);
    hebb_setup_free(&simulation->setup);
    hebb_job_free(simulation->job);
    MPI_Comm_free(&simulation->team.comm);
    free(simulation->spikes);
    free(simulation);
}

static HebbStatus check_room(const HebbSimulation *simulation) {
    return hebb_synapses_storage(hebb_engine_synapses(simulation->engine))->crowded
               ? hebb_fail(HEBB_FAILED, "the learned weights would outgrow a rank's memory; use more ranks")
               : HEBB_OK;
}

HebbStatus hebb_simulation_step(HebbSimulation *simulation) {
    if (hebb_simulation_steps_left(simulation) == 0)
        return hebb_fail(HEBB_BAD_INPUT,
                         "all of the job's %" PRId64 " steps are done; raise `steps` for more",
                         simulation->job->steps);
    const HebbStatus status = check_room(simulation);
    if (status == HEBB_OK)
        hebb_engine_step(simulation->engine, NULL);
    return status;
}

const int64_t *hebb_simulation_spikes(HebbSimulation *simulation, int64_t *count) {
    const HebbSpikes *spikes = hebb_engine_spikes(simulation->engine);
    *count = hebb_spikes_cells(spikes, &simulation->setup.plan.network, spikes->own, &simulation->spikes,
                               &simulation->spike_capacity);
    return simulation->spikes;
}

static HebbStatus find_field(const HebbCellPlan *plan, const char *name, int *field) {
    HebbText known = {0};
    for (*field = 0; *field < plan->fields && !(name && strcmp(plan->model->fields[*field], name) == 0);
         ++*field)
        hebb_text_format(&known, " %s", plan->model->fields[*field]);
    const HebbStatus status =
        *field < plan->fields ? HEBB_OK
                              : hebb_fail(HEBB_BAD_INPUT, "a %s cell has no field \"%s\"; choose from:%s",
                                          plan->model->name, name ? name : "", known.data ? known.data : "");
    free(known.data);
    return status;
}

HebbStatus hebb_simulation_state(HebbSimulation *simulation, const char *field, int64_t primitive,
                                 double *values) {
    HebbEngine *engine = simulation->engine;
    const HebbNetwork *network = &simulation->setup.plan.network;
    if (primitive < 0 || primitive >= network->primitives)
        return hebb_fail(HEBB_BAD_INPUT, "there is no primitive %" PRId64 "; use 0 to %" PRId64, primitive,
                         network->primitives - 1);
    int index;
    HebbStatus status = find_field(simulation->setup.plan.cells, field, &index);
    if (status == HEBB_OK)
        status = check_room(simulation);
    if (status != HEBB_OK)
        return status;
    hebb_engine_settle(engine);
    int64_t tile, *fixed = hebb_allocate(network->cells, sizeof *fixed);
    if (hebb_domain_locate(&simulation->setup.domain, primitive * network->tiles, &tile) ==
        simulation->team.rank)
        for (int64_t i = 0; i < network->cells; i++)
            fixed[i] = hebb_engine_state(engine, tile, index)[i];
    hebb_team_sum(&simulation->team, fixed, network->cells);
    for (int64_t i = 0; i < network->cells; i++)
        values[i] = hebb_from_fixed(fixed[i]);
    free(fixed);
    return HEBB_OK;
}

int64_t hebb_simulation_primitives(const HebbSimulation *simulation) {
    return simulation->setup.plan.network.primitives;
}

int64_t hebb_simulation_cells_per_primitive(const HebbSimulation *simulation) {
    return simulation->setup.plan.network.cells;
}

int64_t hebb_simulation_steps_left(const HebbSimulation *simulation) {
    return simulation->job->steps - hebb_engine_progress(simulation->engine)->step;
}

int64_t hebb_simulation_total_spikes(const HebbSimulation *simulation) {
    return hebb_engine_progress(simulation->engine)->spikes;
}

uint64_t hebb_simulation_digest(const HebbSimulation *simulation) {
    return hebb_engine_progress(simulation->engine)->digest;
}
