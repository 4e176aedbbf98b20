#include "study/watch.h"

#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/files.h"
#include "base/machine.h"
#include "base/memory.h"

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

void hebb_watch_signals(void) {
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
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

HebbWatch hebb_watch_start(const HebbFolder *folder, const HebbJob *job, const char *unit, int64_t first,
                           int64_t total, double checkpoint_bytes) {
    const HebbNode *minutes = hebb_find(job->root, "checkpoint.every_minutes"),
                   *limit = hebb_find(job->root, "checkpoint.stop_after_minutes");
    const double now = hebb_clock();
    HebbWatch watch = {
        .folder = folder,
        .unit = unit,
        .first = first,
        .total = total,
        .every = hebb_int_or(job->root, "checkpoint.every_steps", 0),
        .deadline = limit ? (launched > 0 ? launched : now) + 60 * limit->number.real : INFINITY,
        .checkpoint_seconds = checkpoint_bytes / folder->team.ranks / GUESSED_DISK_SPEED,
        .started = now,
        .last_round = now,
        .last_checkpoint = now,
        .on_terminal = is_on_terminal(),
    };
    watch.interval = minutes           ? 60 * minutes->number.real
                     : watch.every > 0 ? INFINITY
                                       : 60 * DEFAULT_INTERVAL_MINUTES;
    watch.next_display = now + (watch.on_terminal ? 0.5 : 2);
    if (folder->team.rank == 0)
        watch.deadline = fmin(watch.deadline, now + slurm_time_left());
    /* The guess is for a busy network and a slow disk, and must not leave a short job with no time to work.
     */
    watch.checkpoint_seconds = fmin(watch.checkpoint_seconds, (watch.deadline - now) / 4);
    return watch;
}

static void display(HebbWatch *watch, int64_t done, double now) {
    enum { BAR = 30 };
    const double share = (double)done / (double)watch->total, elapsed = now - watch->started;
    const HebbShown left =
        hebb_show_seconds(elapsed * (double)(watch->total - done) / (double)(done - watch->first));
    char *line = hebb_format("%s %s of %s (%.0f%%), %s left", watch->unit, hebb_show_count(done).text,
                             hebb_show_count(watch->total).text, floor(100 * share), left.text);
    if (watch->on_terminal) {
        char bar[BAR + 1] = {0};
        for (int i = 0; i < BAR; i++)
            bar[i] = i < share * BAR ? '#' : '.';
        fprintf(stderr, "\r[%s] %s\033[K", bar, line);
        watch->bar_shown = true;
    } else {
        hebb_note("%s", line);
    }
    free(line);
    watch->next_display = now + (watch->on_terminal ? 0.2 : fmin(fmax(elapsed / 2, 5), 600));
}

void hebb_watch_vote(HebbWatch *watch, int64_t done, int64_t *stop, int64_t *checkpoint) {
    *checkpoint = 0;
    if (signalled)
        watch->reason = (HebbStopReason)signalled;
    if (watch->folder->team.rank == 0) {
        const double now = hebb_clock();
        watch->longest_round = fmax(0.9 * watch->longest_round, now - watch->last_round);
        watch->last_round = now;
        /* A vote takes effect after the coming round, and the next chance is a round after that. */
        if (!watch->reason && now + 2 * (watch->longest_round + watch->checkpoint_seconds) >= watch->deadline)
            watch->reason = HEBB_STOP_TIME;
        if (now >= watch->next_look) {
            watch->next_look = now + LOOK_SECONDS;
            /* If the folder has gone, a checkpoint finds that out and says so. */
            *checkpoint = !hebb_exists(watch->folder->files[HEBB_FILE_JOB]);
            if (hebb_exists(watch->folder->files[HEBB_FILE_STOP]))
                watch->reason = HEBB_STOP_FILE;
        }
        if (now >= watch->next_display && done > watch->first)
            display(watch, done, now);
        *checkpoint |= now - watch->last_checkpoint >= watch->interval;
    }
    *stop = watch->reason != HEBB_STOP_NONE;
}

bool hebb_watch_is_due(const HebbWatch *watch, int64_t before, int64_t done) {
    return watch->every > 0 && before / watch->every != done / watch->every;
}

void hebb_watch_checkpointed(HebbWatch *watch, double since) {
    watch->last_round = watch->last_checkpoint = hebb_clock();
    watch->checkpoint_seconds = 1.5 * (watch->last_checkpoint - since);
}

HebbStatus hebb_watch_finish(HebbWatch *watch, int64_t done, HebbStatus status) {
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
    const HebbFolder *folder = watch->folder;
    if (watch->bar_shown)
        fputs("\r\033[K", stderr);
    if (status != HEBB_OK)
        return status;
    const int64_t reason = hebb_team_max(&folder->team, watch->reason);
    if (reason == HEBB_STOP_FILE || done == watch->total)
        hebb_folder_remove(folder, HEBB_FILE_STOP);
    if (done == watch->total)
        return HEBB_OK;
    status = hebb_folder_write(folder, HEBB_FILE_STOPPED, reasons[reason].word);
    if (status != HEBB_OK)
        return status;
    return hebb_fail(
        HEBB_STOPPED,
        "stopped with a checkpoint at %s %s of %s, because %s; go on with: hebbsim resume \"%s\"",
        watch->unit, hebb_show_count(done).text, hebb_show_count(watch->total).text, reasons[reason].cause,
        folder->path);
}
