/* For test_install.py: uses each call of the installed API, rightly and wrongly, and prints what it gets. */
#include <hebbsim/hebbsim.h>
#include <inttypes.h>
#include <stdio.h>

static int rank;

static void show(HebbStatus status) {
    if (rank == 0)
        printf("%d %s\n", status, status == HEBB_OK ? "" : hebb_last_error());
}

int main(int count, char **arguments) {
    const char *job = arguments[count - 1];
    HebbSimulation *simulation;
    const HebbStatus too_early = hebb_simulation_from_file(MPI_COMM_WORLD, job, NULL, &simulation);
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &(int){0});
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    show(too_early);
    show(hebb_simulation_from_file(MPI_COMM_NULL, job, NULL, &simulation));
    show(hebb_simulation_from_text(MPI_COMM_WORLD, "stepz = 1;", NULL, &simulation));
    hebb_simulation_free(simulation);

    double fatigue[150], sum = 0;
    show(hebb_simulation_from_file(MPI_COMM_WORLD, job, NULL, &simulation));
    show(hebb_simulation_state(simulation, "voltage", 0, fatigue));
    show(hebb_simulation_state(simulation, "fatigue", hebb_simulation_primitives(simulation), fatigue));
    HebbStatus status;
    while ((status = hebb_simulation_step(simulation)) == HEBB_OK) {
        hebb_simulation_state(simulation, "fatigue", 2, fatigue);
        for (int i = 0; i < hebb_simulation_cells_per_primitive(simulation); i++)
            sum += i * fatigue[i];
    }
    show(status);
    if (rank == 0)
        printf("%s %" PRId64 " %016" PRIx64 " %f\n", hebb_version(), hebb_simulation_total_spikes(simulation),
               hebb_simulation_digest(simulation), sum);
    hebb_simulation_free(simulation);
    return MPI_Finalize();
}
