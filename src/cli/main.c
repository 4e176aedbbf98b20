#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "cli/command.h"
#include "io/h5.h"
#include "parallel/launch.h"
#include "parallel/resources.h"
#include "run/supervisor.h"

static void print_help(FILE *out) {
    fputs("hebbsim simulates networks of Hebbian cell assemblies. Run it alone, or under mpirun or srun.\n\n"
          "Usage: hebbsim COMMAND ...\n\n",
          out);
    for (size_t i = 0; hebb_commands[i]; i++)
        fprintf(out, "  %-7s %-37s %s\n", hebb_commands[i]->name, hebb_commands[i]->usage,
                hebb_commands[i]->help);
    fputs("\n--set path.to.key=value overrides a key wherever a job is read. \"hebbsim COMMAND --help\" "
          "lists a command's\n"
          "options, --version prints the version, and --srun-plugin what to give srun as --mpi.\n"
          "Exit status: 0 done, 1 failed, 2 bad input, 75 stopped early and can be resumed.\n",
          out);
}

static bool is_help(const char *argument) {
    return strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
}

static const HebbCommand *find_command(const char *name) {
    for (size_t i = 0; hebb_commands[i]; i++)
        if (strcmp(hebb_commands[i]->name, name) == 0)
            return hebb_commands[i];
    return NULL;
}

static HebbStatus answer_without_command(const char *word) {
    if (is_help(word) || strcmp(word, "help") == 0) {
        print_help(stdout);
        return HEBB_OK;
    }
    if (strcmp(word, "--version") == 0) {
        puts("hebbsim " HEBB_VERSION);
        return HEBB_OK;
    }
    if (strcmp(word, "--srun-plugin") == 0) {
        puts(HEBB_SRUN_PLUGIN);
        return HEBB_OK;
    }
    for (size_t i = 0; hebb_commands[i]; i++)
        if (hebb_edit_distance(hebb_commands[i]->name, word) <= 2)
            return hebb_fail(HEBB_BAD_INPUT, "unknown command \"%s\"; did you mean \"%s\"?", word,
                             hebb_commands[i]->name);
    if (!*word)
        print_help(stderr);
    return *word ? hebb_fail(HEBB_BAD_INPUT, "unknown command \"%s\"; \"hebbsim --help\" lists the commands",
                             word)
                 : hebb_fail(HEBB_BAD_INPUT, "give a command");
}

static HebbStatus run_on_all_ranks(const HebbCommand *command, HebbOptions *options) {
    HebbStatus status = hebb_launch_join(&options->team);
    hebb_set_quiet(options->team.rank != 0);
    if (status == HEBB_OK)
        status = hebb_team_agree(&options->team, hebb_watchdog_enable());
    if (status != HEBB_OK)
        return status;
    hebb_team_set_threads(&options->team, hebb_choose_threads(&options->team));
    return hebb_team_agree(&options->team, command->run(options));
}

int main(int count, char **arguments) {
    const char *word = count > 1 ? arguments[1] : "";
    const HebbCommand *command = find_command(word);
    HebbOptions options = {0};
    bool wants_help = false;
    for (int i = 2; i < count; i++)
        wants_help |= is_help(arguments[i]);
    HebbStatus status =
        command && !wants_help ? hebb_options_parse(command, count - 1, arguments + 1, &options) : HEBB_OK;
    const bool will_run = command && !wants_help && status == HEBB_OK;
    if (will_run && command->stops_cleanly)
        hebb_supervisor_signals();
    signal(SIGXFSZ, SIG_IGN); /* so that a limit on file size is an error like a full disk */
    hebb_h5_leave_open_at_exit();

    const bool uses_mpi = will_run && command->is_parallel;
    options.team = hebb_team_alone(1);
    if (uses_mpi)
        status = run_on_all_ranks(command, &options);
    else if (hebb_launch_is_follower())
        status = HEBB_OK; /* a failure here would have the launcher kill the first rank before it said why */
    else if (will_run)
        status = command->run(&options);
    else if (!command)
        status = answer_without_command(word);
    else if (wants_help)
        hebb_options_print_help(command);

    if ((fflush(stdout) != 0 || ferror(stdout)) && status == HEBB_OK)
        status = hebb_fail(HEBB_FAILED, "cannot write the output: %s", strerror(errno));
    if (status != HEBB_OK && *hebb_last_error())
        hebb_note("%s", hebb_last_error());
    hebb_options_free(&options);
    if (uses_mpi)
        HEBB_WAIT(MPI_Finalize());
    return (int)status;
}
