#include "parallel/launch.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool is_starting;

/* The number in the first of the variables that is set, or else -1. */
#define FIRST_NUMBER(...) first_number((const char *[]){__VA_ARGS__, NULL})
static long first_number(const char *const *names) {
    for (; *names; names++) {
        const char *value = getenv(*names);
        if (value)
            return strtol(value, NULL, 10);
    }
    return -1;
}

static long launched_rank(void) {
    return FIRST_NUMBER("OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK");
}

bool hebb_launch_is_follower(void) {
    return launched_rank() > 0;
}

/* A command typed into the shell of "srun --pty" inherits the variables of that shell's launch. The ranks of
 * a launch from that shell do too, but srun's have no terminal, and each mpirun marks its own. */
static bool is_typed_in_srun_shell(void) {
    if (!getenv("SLURM_PTY_PORT") || FIRST_NUMBER("SLURM_TASK_PID") == getpid() ||
        FIRST_NUMBER("OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS") > 0)
        return false;
    const int terminal = open("/dev/tty", O_RDONLY);
    return terminal >= 0 && close(terminal) == 0;
}

static void forget_variables(const char *prefix) {
    for (size_t i = 0; environ[i];) {
        char *name = strndup(environ[i], strcspn(environ[i], "="));
        if (!name || strncmp(name, prefix, strlen(prefix)) != 0 || unsetenv(name) != 0)
            i++;
        free(name);
    }
}

/* Defaults for Open MPI, which the user's own settings override. */
static void prepare_to_run_alone(void) {
    /* In a step of SLURM's that has no plug-in, it would abort. */
    unsetenv("SLURM_STEP_ID");
    /* A lone process needs no daemon and no session folder. All lone processes would share one, and the first
     * to end would remove it from under any that was starting. */
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
    /* Nor does it need the search for a network, which takes a fifth of a second. */
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
}

/* Defaults for Open MPI, which the user's own settings override. */
static void prepare_file_access(void) {
    /* Each rank writes long contiguous stretches, which gain nothing from being gathered first; and the
     * default component that gathers them, vulcan, has written wrong data in 4.1. */
    setenv("OMPI_MCA_fcoll", "individual", 0);
    /* HDF5 needs no shared file pointer, and each component for one leaves files behind on a kill. One must
     * be named, but this one declines at such a priority, if a file has the hint that io/h5.c gives. */
    setenv("OMPI_MCA_sharedfp", "individual", 0);
    setenv("OMPI_MCA_sharedfp_individual_priority", "-1", 0);
}

/* Under a plug-in that it does not know, MPICH exits with no word of a remedy. */
static void explain_failed_start(void) {
    if (is_starting)
        hebb_note("MPI could not start; this build needs \"srun --mpi=" HEBB_SRUN_PLUGIN
                  "\", or its own MPI's mpirun");
}

HebbStatus hebb_launch_join(HebbTeam *team) {
    if (is_typed_in_srun_shell()) {
        forget_variables("PMI");
        forget_variables("SLURM_STEP");
    }
    if (getenv("MPI_LOCALNRANKS")) /* MPICH's mpirun passes on an outer srun's, which abort MPICH */
        forget_variables("PMIX_");
    const long launched = FIRST_NUMBER("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS");
    if (launched_rank() < 0)
        prepare_to_run_alone();
    prepare_file_access();
    atexit(explain_failed_start);
    is_starting = true;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &(int){0});
    is_starting = false;
    *team = hebb_team_of(MPI_COMM_WORLD, 1);
    if (team->ranks >= launched)
        return HEBB_OK;
    return hebb_fail(HEBB_BAD_INPUT,
                     "%ld processes were launched, but MPI joined only %d, so the launcher does not fit this "
                     "build's MPI; use \"srun --mpi=" HEBB_SRUN_PLUGIN " -n %ld\", or that MPI's own mpirun",
                     launched, team->ranks, launched);
}
