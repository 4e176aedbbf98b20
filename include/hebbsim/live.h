/* Steering a simulation: running it for as long as you like, and reading or changing it between two steps.
 *
 * A call that fails as bad input changes nothing. Unless it says otherwise, each is collective, gives the
 * same answer on every rank, and fails on all of them if their arguments differ. An array that a call returns
 * is the simulation's, and lasts until the next call that returns one. */
#ifndef HEBBSIM_LIVE_H
#define HEBBSIM_LIVE_H

#include <stdbool.h>

#include "hebbsim/hebbsim.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Running ---- */

/* Samples a field of some cells, after each step that makes the steps done a multiple of `every`. */
typedef struct {
    const char *field;
    const int64_t *ids;
    int64_t count, every;
    double *values; /* room for a row of `count` numbers for each such step */
} HebbProbe;

typedef struct {
    bool keeps_spikes; /* for hebb_simulation_fired */
    const HebbProbe *probes;
    int64_t probe_count;
    /* Optional. Called about ten times a second, not on all ranks at once, with the steps done. If it returns
     * true on any rank, the run soon ends with HEBB_STOPPED. It must not call the simulation. */
    bool (*watch)(void *context, int64_t steps);
    void *context;
} HebbRunOptions;

/* Runs more steps, whatever the job's own `steps`. `options` may be NULL. */
HebbStatus hebb_simulation_run(HebbSimulation *simulation, int64_t steps, const HebbRunOptions *options);

typedef struct {
    int64_t step, id;
} HebbSpike;

/* The spikes that the last run kept, from all ranks, by step and then by id. Not collective. */
const HebbSpike *hebb_simulation_fired(const HebbSimulation *simulation, int64_t *count);

/* Goes back to step 0, with the cells as they were then and just the job's own stimuli. Weights and changed
 * keys stay. */
HebbStatus hebb_simulation_reset(HebbSimulation *simulation);

/* ---- Changing the job ---- */

/* Adds a stimulus, given as keys of `stimuli[]`: "primitives = [0, 1]; steps = 10;". It starts on the next
 * step unless it has a `start`, and draws as if it had been appended to the job's list. */
HebbStatus hebb_simulation_stimulate(HebbSimulation *simulation, const char *keys);

/* Changes keys of the job from the next step on: a list of "path.to.key=value" that ends with NULL. Stimuli,
 * learning, periods, lesions, cell parameters and the seed may change. */
HebbStatus hebb_simulation_set(HebbSimulation *simulation, const char *const *settings);

/* ---- State and weights ---- */

/* The ids, in rising order, of the cells that keys such as "primitives = \"E\";" choose;
 * with NULL, of all. */
HebbStatus hebb_simulation_choose(HebbSimulation *simulation, const char *keys, const int64_t **ids,
                                  int64_t *count);

/* One field, such as "activity", of each of some cells. */
HebbStatus hebb_simulation_get_state(HebbSimulation *simulation, const char *field, const int64_t *ids,
                                     int64_t count, double *values);
HebbStatus hebb_simulation_set_state(HebbSimulation *simulation, const char *field, const int64_t *ids,
                                     int64_t count, const double *values);

enum { HEBB_UNNAMED = -1, HEBB_ANY_PROJECTION = -2 };

typedef struct {
    int64_t source, target;
    double weight;
    int32_t projection; /* its place in the job's list; HEBB_UNNAMED for wiring, or one that has no name */
    int32_t delay;      /* in steps */
} HebbConnection;

/* The synapses into the cells that `keys` choose, by target and then by source. With the name of a
 * projection, just that one's. Either may be NULL, for all. */
HebbStatus hebb_simulation_weights(HebbSimulation *simulation, const char *keys, const char *projection,
                                   const HebbConnection **connections, int64_t *count);

/* Gives synapses new weights, each of its old sign or 0. Where several of one projection join two cells, or
 * several at all under HEBB_ANY_PROJECTION, give a row for each. Delays only put such rows in order. */
HebbStatus hebb_simulation_set_weights(HebbSimulation *simulation, const HebbConnection *connections,
                                       int64_t count);

/* ---- Copies and files ---- */

/* A twin that goes its own way, and records nothing. */
HebbStatus hebb_simulation_copy(HebbSimulation *simulation, HebbSimulation **copy);

/* Has a new simulation go on from where `old` is, and on success frees that one. So a network can grow: the
 * new job has the old one's populations first, and may have others, and other projections, stimuli and
 * parameters. The cells keep their state, and spikes in flight arrive over the new projections. One that is
 * written alike in both jobs keeps its weights and traces, if it is plastic or from a file, and stored. On
 * several ranks, both jobs need the cyclic partition. `hebbsim replay` cannot repeat it. */
HebbStatus hebb_simulation_take_over(HebbSimulation *simulation, HebbSimulation *old);

/* Writes results in a folder from now on, as the job's `record` asks, with a log of every change. A run that
 * is there already is an error, unless `replaces`. */
HebbStatus hebb_simulation_record(HebbSimulation *simulation, const char *folder, bool replaces);

/* Completes those results, if there are any. hebb_simulation_free does so too, but can only warn of a
 * failure. */
HebbStatus hebb_simulation_end_record(HebbSimulation *simulation);

/* Writes a folder that hebb_simulation_load, `hebbsim resume` and `hebbsim branch` take up, on any ranks. */
HebbStatus hebb_simulation_save(HebbSimulation *simulation, const char *folder, bool replaces);

/* Takes up the checkpoint of any run, and leaves its folder as it is. `settings` are as for
 * hebb_simulation_set, or NULL. */
HebbStatus hebb_simulation_load(MPI_Comm comm, const char *folder, const char *const *settings,
                                HebbSimulation **simulation);

/* ---- Facts. These are not collective. ---- */

int64_t hebb_simulation_steps(const HebbSimulation *simulation); /* done */
int hebb_simulation_rank(const HebbSimulation *simulation);
int hebb_simulation_ranks(const HebbSimulation *simulation);

/* JSON with the `job` as it is now, `step_ms`, the `populations` with their cells and fields, and the names
 * of the `projections`. It lasts until the next call of this function. */
const char *hebb_simulation_describe(HebbSimulation *simulation);

/* ---- Whole jobs ---- */

typedef struct {
    const char *command;     /* "run", "trials", "evolve" or "sweep" */
    const char *path, *text; /* of the job: give one */
    const char *const *settings;
    const char *folder;
    bool resumes, replaces; /* as --resume and --force */
} HebbRequest;

/* Does what that command of the program does, but prints no report. Until it returns, the signals INT, TERM
 * and USR1 ask it to write a checkpoint and return HEBB_STOPPED. */
HebbStatus hebb_work(MPI_Comm comm, const HebbRequest *request);

/* ---- For bindings to other languages ---- */

/* Starts MPI as the program does, unless it is running, and gives MPI_COMM_WORLD. */
HebbStatus hebb_mpi_start(MPI_Comm *world);

/* Ends MPI, if hebb_mpi_start began it. */
void hebb_mpi_end(void);

/* For a rank that has found a fault in its own arguments, in place of the collective call of this header that
 * the others make. Theirs then fails with this message. */
HebbStatus hebb_simulation_refuse(HebbSimulation *simulation, const char *message);

#ifdef __cplusplus
}
#endif
#endif
