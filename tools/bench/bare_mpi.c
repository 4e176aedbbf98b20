/* MPI's own memory: the peak of a program that starts it and does nothing else. */
#include <mpi.h>

#include "probe.h"

int main(void) {
    int provided;
    /* As hebbsim does when it runs alone. */
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    printf("{\"peak_bytes\": %ld}\n", probe_peak_bytes());
    MPI_Finalize();
    return EXIT_SUCCESS;
}
