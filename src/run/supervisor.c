#include "run/supervisor.h"

#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/files.h"
#include "base/machine.h"

#define DEFAULT_INTERVAL_MINUTES 30
#define SLURM_MARGIN_SECONDS 15
#define GUESSED_DISK_SPEED 5e7 /* bytes a second, for each rank */
#define LOOK_SECONDS 0.1       /* between looks for the stop file */

static atomic_int signalled;
static double launched;

static void on_signal(int number) {
    /* A second Ctrl-C means "now". A second TERM does not: SLURM may send two. */
    if (number == SIGINT && signalled == HEBB_STOP_INT)
        _exit(128 + SIGINT);
    signalled = number == SIGUSR1 ? HEBB_STOP_USR1 : number == SIGTERM ? HEBB_STOP_TERM : HEBB_STOP_INT;
}

void hebb_supervisor_signals(void) {
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    signalled = HEBB_STOP_NONE;
    sigaction(SIGUSR1, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
    launched = hebb_clock();
}

/* In seconds from now. SLURM before 23.02 has no variable for it, and must be asked. The last task of an
 * array has the id of the whole array, so it goes by its other name. */
static double slurm_time_left(void) {
    char answer[64] = "";
    const char *end = getenv("SLURM_JOB_END_TIME");
    if (!end && getenv("SLURM_JOB_ID")) {
        static const char command[] =
            "job=$SLURM_JOB_ID; [ \"$job\" != \"$SLURM_ARRAY_JOB_ID\" ] || job=${job}_$SLURM_ARRAY_TASK_ID; "
            "SLURM_TIME_FORMAT=%s timeout 10 squeue -h -j \"$job\" -o %e 2>/dev/null";
        FILE *squeue = popen(command, "r"); // NOLINT(cert-env33-c): a fixed command
        end = squeue ? fgets(answer, sizeof answer, squeue) : NULL;
        if (squeue)
            pclose(squeue);
    }
    const double epoch = end ? (double)strtoll(end, NULL, 10) : 0;
    return epoch > 1e9 ? epoch - (double)time(NULL) - SLURM_MARGIN_SECONDS : INFINITY;
}

/* mpirun gives its ranks a pipe, so it is mpirun's own standard error that tells. */
static bool is_on_terminal(void) {
    if (isatty(STDERR_FILENO))
        return true;
    if (!getenv("OMPI_COMM_WORLD_SIZE"))
        return false;
    char *link = hebb_format("/proc/%ld/fd/2", (long)getppid()), target[16] = "";
    const bool is_terminal = readlink(link, target, sizeof target - 1) > 0 &&
                             (strncmp(target, "/dev/pts/", 9) == 0 || strncmp(target, "/dev/tty", 8) == 0);
    free(link);
    return is_terminal;
}

double hebb_checkpoint_interval(const HebbJob *job) {
    if (job->checkpoint.every_minutes > 0)
        return 60 * job->checkpoint.every_minutes;
    return job->checkpoint.every_steps > 0 ? INFINITY : 60 * DEFAULT_INTERVAL_MINUTES;
}

HebbSupervisor hebb_supervisor_start(const HebbFolder *folder, const HebbJob *job, const char *unit,
                                     int64_t first, int64_t total, double checkpoint_bytes) {
    const double limit = job->checkpoint.stop_after_minutes;
    const double now = hebb_clock();
    HebbSupervisor supervisor = {
        .folder = folder,
        .unit = unit,
        .first = first,
        .total = total,
        .every = job->checkpoint.every_steps,
        .interval = hebb_checkpoint_interval(job),
        .deadline = limit > 0 ? (launched > 0 ? launched : now) + 60 * limit : INFINITY,
        .checkpoint_seconds = checkpoint_bytes / folder->team.ranks / GUESSED_DISK_SPEED,
        .started = now,
        .last_round = now,
        .last_checkpoint = now,
        .on_terminal = is_on_terminal(),
    };
    supervisor.next_display = now + (supervisor.on_terminal ? 0.5 : 2);
    if (folder->team.rank == 0)
        supervisor.deadline = fmin(supervisor.deadline, now + slurm_time_left());
    /* The guess is for a busy network and a slow disk, and must not leave a short job with
     * no time to work. */
    supervisor.checkpoint_seconds = fmin(supervisor.checkpoint_seconds, (supervisor.deadline - now) / 4);
    return supervisor;
}

static void display(HebbSupervisor *supervisor, int64_t done, double now) {
    enum { BAR = 30 };
    const double share = (double)done / (double)supervisor->total, elapsed = now - supervisor->started;
    const HebbShown left =
        hebb_show_seconds(elapsed * (double)(supervisor->total - done) / (double)(done - supervisor->first));
    char *line = hebb_format("%s %s of %s (%.0f%%), %s left", supervisor->unit, hebb_show_count(done).text,
                             hebb_show_count(supervisor->total).text, floor(100 * share), left.text);
    if (supervisor->on_terminal) {
        char bar[BAR + 1] = {0};
        for (int i = 0; i < BAR; i++)
            bar[i] = i < share * BAR ? '#' : '.';
        fprintf(stderr, "\r[%s] %s\033[K", bar, line);
        supervisor->bar_shown = true;
    } else {
        hebb_note("%s", line);
    }
    free(line);
    supervisor->next_display = now + (supervisor->on_terminal ? 0.2 : fmin(fmax(elapsed / 2, 5), 600));
}

void hebb_supervisor_vote(HebbSupervisor *supervisor, int64_t done, int64_t *stop, int64_t *checkpoint) {
    *checkpoint = 0;
    if (signalled)
        supervisor->reason = (HebbStopReason)signalled;
    if (supervisor->folder->team.rank == 0) {
        const double now = hebb_clock();
        supervisor->longest_round = fmax(0.9 * supervisor->longest_round, now - supervisor->last_round);
        supervisor->last_round = now;
        /* A vote takes effect after the coming round, and the next chance is a round after that. */
        if (!supervisor->reason &&
            now + 2 * (supervisor->longest_round + supervisor->checkpoint_seconds) >= supervisor->deadline)
            supervisor->reason = HEBB_STOP_TIME;
        if (now >= supervisor->next_look) {
            supervisor->next_look = now + LOOK_SECONDS;
            /* If the folder has gone, a checkpoint finds that out and says so. */
            *checkpoint = !hebb_exists(supervisor->folder->files[HEBB_FILE_JOB]);
            if (hebb_exists(supervisor->folder->files[HEBB_FILE_STOP]))
                supervisor->reason = HEBB_STOP_FILE;
        }
        if (now >= supervisor->next_display && done > supervisor->first)
            display(supervisor, done, now);
        *checkpoint |= now - supervisor->last_checkpoint >= supervisor->interval;
    }
    *stop = supervisor->reason != HEBB_STOP_NONE;
}

bool hebb_supervisor_is_due(const HebbSupervisor *supervisor, int64_t before, int64_t done) {
    return supervisor->every > 0 && before / supervisor->every != done / supervisor->every;
}

void hebb_supervisor_checkpointed(HebbSupervisor *supervisor, double since) {
    supervisor->last_round = supervisor->last_checkpoint = hebb_clock();
    supervisor->checkpoint_seconds = 1.5 * (supervisor->last_checkpoint - since);
}

HebbStatus hebb_supervisor_finish(HebbSupervisor *supervisor, int64_t done, HebbStatus status) {
    static const struct {
        const char *word, *cause;
    } reasons[] = {
        [HEBB_STOP_TIME] = {"time\n", "the time limit is near"},
        [HEBB_STOP_USR1] = {"USR1\n", "it got the signal USR1"},
        [HEBB_STOP_TERM] = {"TERM\n", "it got the signal TERM"},
        [HEBB_STOP_INT] = {"INT\n", "it was interrupted"},
        [HEBB_STOP_FILE] = {"file\n", "it found the stop file"},
        [HEBB_STOP_MEMORY] = {"memory\n", "the learned weights would outgrow memory"},
    };
    const HebbFolder *folder = supervisor->folder;
    if (supervisor->bar_shown)
        fputs("\r\033[K", stderr);
    if (status != HEBB_OK)
        return status;
    const int64_t reason = hebb_team_max(&folder->team, supervisor->reason);
    if (reason == HEBB_STOP_FILE || done == supervisor->total)
        hebb_folder_remove(folder, HEBB_FILE_STOP);
    if (done == supervisor->total)
        return HEBB_OK;
    status = hebb_folder_write(folder, HEBB_FILE_STOPPED, reasons[reason].word);
    if (status != HEBB_OK)
        return status;
    return hebb_fail(
        HEBB_STOPPED,
        "stopped with a checkpoint at %s %s of %s, because %s; go on with: hebbsim resume \"%s\"",
        supervisor->unit, hebb_show_count(done).text, hebb_show_count(supervisor->total).text,
        reasons[reason].cause, folder->path);
}
