/* MPI's own memory: the peak of a program that starts it and does nothing else. */
#include <mpi.h>

#include "probe.h"

int main(void) {
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    printf("{\"peak_bytes\": %ld}\n", probe_peak_bytes());
    MPI_Finalize();
    return EXIT_SUCCESS;
}
