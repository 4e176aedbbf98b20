#include "parallel/watchdog.h"

#include <fcntl.h>
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/memory.h"

#define DEFAULT_SECONDS 600

enum { LOOKS = 8 }; /* in one time-out */

static double timeout;
static char *shared_path;
static atomic_long begun, ended;

void hebb_wait_begin(void) {
    atomic_fetch_add_explicit(&begun, 1, memory_order_relaxed);
}

void hebb_wait_end(void) {
    atomic_fetch_add_explicit(&ended, 1, memory_order_relaxed);
}

HebbStatus hebb_watchdog_enable(void) {
    const char *given = getenv("HEBBSIM_LINK_TIMEOUT");
    char *rest = NULL;
    timeout = given && *given ? strtod(given, &rest) : DEFAULT_SECONDS;
    if ((rest && *rest) || !(timeout == 0 || (timeout >= 1 && timeout <= 1e9)))
        return hebb_fail(HEBB_BAD_INPUT,
                         "HEBBSIM_LINK_TIMEOUT=%s: give a number of seconds from 1 on, or 0 to wait for ever",
                         given);
    return HEBB_OK;
}

/* On the file server's clock. Opening the folder makes NFS ask the server. */
static double last_touch(void) {
    struct stat about = {0};
    const int file = open(shared_path, O_RDONLY | O_CLOEXEC);
    if (file >= 0) {
        fstat(file, &about);
        close(file);
    }
    return (double)about.st_mtim.tv_sec + 1e-9 * (double)about.st_mtim.tv_nsec;
}

static void *watch(void *unused) {
    const double pause = timeout / LOOKS;
    double touched = 0;
    for (long before = -1, idle_looks = 0; idle_looks < LOOKS;) {
        nanosleep(&(struct timespec){(time_t)pause, (long)(1e9 * (pause - floor(pause)))}, NULL);
        const long now = ended;
        if (now != before || begun == now) {
            utimensat(AT_FDCWD, shared_path, NULL, 0);
            idle_looks = 0;
        } else {
            const double touch = last_touch();
            idle_looks = touch == touched ? idle_looks + 1 : 0;
            touched = touch;
        }
        before = now;
    }
    fprintf(stderr,
            "hebbsim: no rank has got any further for %g s, so a node or a link must be down; resume the run "
            "when it is mended\n",
            timeout);
    _Exit(HEBB_FAILED); /* only the main thread may call MPI_Abort. The launcher ends the other ranks. */
    return unused;
}

void hebb_watchdog_use(const char *path) {
    if (timeout == 0 || shared_path)
        return;
    shared_path = hebb_copy_string(path);
    pthread_t thread;
    if (pthread_create(&thread, NULL, watch, NULL) == 0)
        pthread_detach(thread);
}
