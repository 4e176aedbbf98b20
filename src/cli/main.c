#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "base/machine.h"
#include "base/watchdog.h"
#include "cli/command.h"
#include "io/h5.h"
#include "study/watch.h"

extern const HebbCommand hebb_command_run, hebb_command_resume, hebb_command_trials, hebb_command_evolve,
    hebb_command_replay, hebb_command_check, hebb_command_report, hebb_command_diff, hebb_command_export,
    hebb_command_keys, hebb_command_kind;

static const HebbCommand *const commands[] = {
    &hebb_command_run,    &hebb_command_resume, &hebb_command_trials, &hebb_command_evolve,
    &hebb_command_replay, &hebb_command_check,  &hebb_command_report, &hebb_command_diff,
    &hebb_command_export, &hebb_command_keys,   &hebb_command_kind,
};

static void print_help(FILE *out) {
    fputs("hebbsim simulates networks of Hebbian cell assemblies. Run it alone, or under mpirun or srun.\n\n"
          "Usage: hebbsim COMMAND ...\n\n",
          out);
    for (size_t i = 0; i < HEBB_COUNT(commands); i++)
        fprintf(out, "  %-7s %-37s %s\n", commands[i]->name, commands[i]->usage, commands[i]->help);
    fputs("\n--set path.to.key=value overrides a key wherever a job is read. \"hebbsim COMMAND --help\" "
          "lists a command's\n"
          "options, and --version prints the version.\n"
          "Exit status: 0 done, 1 failed, 2 bad input, 75 stopped early and can be resumed.\n",
          out);
}

static bool is_help(const char *argument) {
    return strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
}

static bool has_launcher(void) {
    return getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMIX_RANK") || getenv("PMI_RANK");
}

/* Defaults for Open MPI, which the user's own settings override. */
static void prepare_mpi(void) {
    /* Each rank writes long contiguous stretches, which gain nothing from being gathered first; and the
     * default component that gathers them, vulcan, has written wrong data in 4.1. */
    setenv("OMPI_MCA_fcoll", "individual", 0);
    /* HDF5 needs no shared file pointer, and each component for one leaves files behind on a kill. One must
     * be named, but this one declines at such a priority, if a file has the hint that io/h5.c gives. */
    setenv("OMPI_MCA_sharedfp", "individual", 0);
    setenv("OMPI_MCA_sharedfp_individual_priority", "-1", 0);
    if (has_launcher())
        return;
    /* A lone process needs no daemon and no session folder. All lone processes would share one, and the first
     * to end would remove it from under any that was starting. */
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
    /* Nor does it need the search for a network, which takes a fifth of a second. */
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
}

static const HebbCommand *find_command(const char *name) {
    for (size_t i = 0; i < HEBB_COUNT(commands); i++)
        if (strcmp(commands[i]->name, name) == 0)
            return commands[i];
    return NULL;
}

static HebbStatus answer_without_command(const char *word, bool speaks) {
    if (is_help(word) || strcmp(word, "help") == 0) {
        if (speaks)
            print_help(stdout);
        return HEBB_OK;
    }
    if (strcmp(word, "--version") == 0) {
        if (speaks)
            puts("hebbsim " HEBB_VERSION);
        return HEBB_OK;
    }
    for (size_t i = 0; i < HEBB_COUNT(commands); i++)
        if (hebb_edit_distance(commands[i]->name, word) <= 2)
            return hebb_fail(HEBB_BAD_INPUT, "unknown command \"%s\"; did you mean \"%s\"?", word,
                             commands[i]->name);
    if (!*word && speaks)
        print_help(stderr);
    return *word ? hebb_fail(HEBB_BAD_INPUT, "unknown command \"%s\"; \"hebbsim --help\" lists the commands",
                             word)
                 : hebb_fail(HEBB_BAD_INPUT, "give a command");
}

static HebbStatus run_command(const HebbCommand *command, HebbOptions *options, HebbTeam team) {
    const HebbStatus status = hebb_team_agree(&team, hebb_watchdog_enable());
    if (status != HEBB_OK)
        return status;
    if (command->is_parallel)
        hebb_team_set_threads(&team, hebb_choose_threads(&team));
    options->team = command->is_parallel ? team : hebb_team_alone(1);
    return hebb_team_agree(&team, command->is_parallel || team.rank == 0 ? command->run(options) : HEBB_OK);
}

int main(int count, char **arguments) {
    const char *word = count > 1 ? arguments[1] : "";
    const HebbCommand *command = find_command(word);
    HebbOptions options = {0};
    bool wants_help = false;
    for (int i = 2; i < count; i++)
        wants_help |= is_help(arguments[i]);
    HebbStatus status =
        command && !wants_help ? hebb_options_parse(command, count - 2, arguments + 2, &options) : HEBB_OK;
    const bool will_run = command && !wants_help && status == HEBB_OK;
    if (will_run && command->stops_cleanly)
        hebb_watch_signals();
    signal(SIGXFSZ, SIG_IGN); /* so that a limit on file size is an error like a full disk */
    hebb_h5_leave_open_at_exit();

    const bool uses_mpi = has_launcher() || (will_run && command->is_parallel);
    if (uses_mpi) {
        prepare_mpi();
        MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &(int){0});
    }
    const HebbTeam team = uses_mpi ? hebb_team_of(MPI_COMM_WORLD, 1) : hebb_team_alone(1);
    hebb_set_quiet(team.rank != 0);
    if (will_run)
        status = run_command(command, &options, team);
    else if (!command)
        status = answer_without_command(word, team.rank == 0);
    else if (wants_help && team.rank == 0)
        hebb_options_print_help(command);

    if ((fflush(stdout) != 0 || ferror(stdout)) && status == HEBB_OK)
        status = hebb_fail(HEBB_FAILED, "cannot write the output: %s", strerror(errno));
    if (status != HEBB_OK && *hebb_last_error())
        hebb_note("%s", hebb_last_error());
    hebb_options_free(&options);
    if (uses_mpi)
        MPI_Finalize();
    return (int)status;
}
