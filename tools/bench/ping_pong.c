/* The latency in seconds and the bandwidth in bytes a second between two ranks. Run it on just two. */
#include <mpi.h>

#include "probe.h"

enum { LONG_BYTES = 1 << 20, BATCHES = 9 };

static int compare(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The median over some batches, so that neither the first contact nor an interruption counts. */
static double one_way_seconds(int rank, int bytes, int round_trips) {
    static char message[LONG_BYTES];
    double seconds[BATCHES];
    for (int batch = 0; batch < BATCHES; batch++) {
        const double start = probe_seconds();
        for (int leg = 0; leg < 2 * round_trips; leg++)
            if (leg % 2 == rank)
                MPI_Send(message, bytes, MPI_BYTE, 1 - rank, 0, MPI_COMM_WORLD);
            else
                MPI_Recv(message, bytes, MPI_BYTE, 1 - rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        seconds[batch] = (probe_seconds() - start) / (2 * round_trips);
    }
    qsort(seconds, BATCHES, sizeof *seconds, compare);
    return seconds[BATCHES / 2];
}

int main(void) {
    int rank;
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    const double latency = one_way_seconds(rank, 8, 200), transfer = one_way_seconds(rank, LONG_BYTES, 5);
    if (rank == 0)
        printf("{\"latency\": %g, \"bandwidth\": %g}\n", latency, LONG_BYTES / transfer);
    MPI_Finalize();
    return EXIT_SUCCESS;
}
