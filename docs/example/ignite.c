/* Builds a job, steps it and reads its spikes, with nothing but the installed API.
 * The even and the odd ranks each form a communicator, and run a seed of their own. */
#include <hebbsim/hebbsim.h>
#include <inttypes.h>
#include <stdio.h>

static const char job[] =
    "steps = 100;"
    "cell = { threshold = 0.985; retention = 0.152; fatigue_rate = 0.531; recovery_rate = 0.324; };"
    "network = {"
    "  primitives = 3; compounds = ( [0, 1, 2] );"
    "  wiring = { rule = \"pairwise\"; within = 24; related = 24; };"
    "  weights = { within  = { excitatory = 0.246; inhibitory = -0.001; };"
    "              related = { excitatory = 0.038; inhibitory = -0.001; }; };"
    "};"
    "stimuli = ( { primitives = [0, 1]; } );";

static HebbStatus run(MPI_Comm comm, int seed) {
    char setting[32];
    snprintf(setting, sizeof setting, "seed=%d", seed);
    HebbSimulation *simulation;
    HebbStatus status = hebb_simulation_from_text(comm, job, (const char *[]){setting, NULL}, &simulation);

    int64_t third = 0; /* spikes in the primitive that is not stimulated */
    while (status == HEBB_OK && hebb_simulation_steps_left(simulation) > 0) {
        status = hebb_simulation_step(simulation);
        int64_t count;
        const int64_t *cells = hebb_simulation_spikes(simulation, &count);
        for (int64_t i = 0; i < count; i++)
            third += cells[i] / hebb_simulation_cells_per_primitive(simulation) == 2;
    }

    int rank;
    MPI_Comm_rank(comm, &rank);
    MPI_Allreduce(MPI_IN_PLACE, &third, 1, MPI_INT64_T, MPI_SUM, comm);
    if (rank == 0 && status == HEBB_OK)
        printf("seed %d: %" PRId64 " spikes in primitive 2, digest %016" PRIx64 "\n", seed, third,
               hebb_simulation_digest(simulation));
    else if (rank == 0)
        fprintf(stderr, "%s\n", hebb_last_error());
    hebb_simulation_free(simulation);
    return status;
}

int main(void) {
    int provided, rank;
    MPI_Comm half;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &half);
    const HebbStatus status = run(half, 1 + rank % 2);
    MPI_Comm_free(&half);
    MPI_Finalize();
    return (int)status;
}
