/* hebbsim as a library: run a job inside your own MPI program, one step at a time.
 *
 * Start MPI first, with at least MPI_THREAD_FUNNELED, and call from its main thread. Every rank of the
 * communicator must make a collective call, with the same arguments; all then get the same status and the
 * same hebb_last_error(). A job gives the same spikes here as under `hebbsim run`. No file is written
 * unless live.h is asked to.
 * Reading an HDF5 file turns off HDF5's own printing of errors, for the whole process. */
#ifndef HEBBSIM_HEBBSIM_H
#define HEBBSIM_HEBBSIM_H

#include <mpi.h>
#include <stdint.h>

#include "hebbsim/status.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct HebbSimulation HebbSimulation;

/* Such as "1.0.0". */
const char *hebb_version(void);

/* Builds a job's network, at step 0, on a duplicate of `comm`. `settings` is NULL, or a list of overrides
 * "path.to.key=value" that ends with NULL. After a failure, `*simulation` is NULL. Collective. */
HebbStatus hebb_simulation_from_text(MPI_Comm comm, const char *text, const char *const *settings,
                                     HebbSimulation **simulation);
HebbStatus hebb_simulation_from_file(MPI_Comm comm, const char *path, const char *const *settings,
                                     HebbSimulation **simulation);

/* Takes NULL too. Collective. */
void hebb_simulation_free(HebbSimulation *simulation);

/* Runs one step. Fails if the job's `steps` are all done, or if learned weights would outgrow the memory.
 * Collective. */
HebbStatus hebb_simulation_step(HebbSimulation *simulation);

/* The ids of this rank's cells that fired on the last step, in rising order. The array lasts until the next
 * call of this function. Cell i of primitive p has the id p * cells_per_primitive + i. */
const int64_t *hebb_simulation_spikes(HebbSimulation *simulation, int64_t *count);

/* Copies one field of a primitive's cells, such as "activity" or "fatigue", into `values` on every rank. That
 * must have room for cells_per_primitive numbers. Collective. */
HebbStatus hebb_simulation_state(HebbSimulation *simulation, const char *field, int64_t primitive,
                                 double *values);

/* These are the same on every rank, and are not collective. Among populations, cells_per_primitive is the
 * greatest, and hebb_simulation_describe tells the ids. */
int64_t hebb_simulation_primitives(const HebbSimulation *simulation);
int64_t hebb_simulation_cells_per_primitive(const HebbSimulation *simulation);
int64_t hebb_simulation_steps_left(const HebbSimulation *simulation);
int64_t hebb_simulation_total_spikes(const HebbSimulation *simulation); /* of all ranks and steps so far */
uint64_t hebb_simulation_digest(const HebbSimulation *simulation);      /* as `hebbsim report` gives it */

#ifdef __cplusplus
}
#endif
#endif
