#include "support.h"

#include <ftw.h>
#include <string.h>
#include <unistd.h>

#include "config/decode.h"
#include "config/print.h"
#include "io/import.h"
#include "run/sizing.h"
#include "study/evolve.h"
#include "study/sweep.h"
#include "study/trials.h"

static char *scratch;

void fuzz_require(bool holds, const char *promise) {
    if (holds)
        return;
    fprintf(stderr, "broken promise: %s\nthe last error: %s\n", promise, hebb_last_error());
    abort();
}

static void break_promise(const char *message) {
    fuzz_require(false, message);
}

bool fuzz_accepted(HebbStatus status) {
    const char *message = hebb_last_error();
    fuzz_require(status == HEBB_OK || status == HEBB_BAD_INPUT, "a refusal has status 2");
    fuzz_require(status == HEBB_OK || *message == '/' || strncmp(message, "--set", 5) == 0,
                 "a refusal names its place");
    return status == HEBB_OK;
}

/* ---- The scratch folder ---- */

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *walk) {
    (void)about;
    (void)kind;
    (void)walk;
    return remove(path);
}

static void remove_scratch(void) {
    nftw(scratch, remove_entry, 1, FTW_DEPTH | FTW_PHYS);
}

static void make_scratch(void) {
    char *name = hebb_format("%s/hebbsim-fuzz-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    fuzz_require(mkdtemp(name) && (scratch = realpath(name, NULL)), "a scratch folder can be made");
    atexit(remove_scratch);
    free(name);
}

const char *fuzz_path(const char *name) {
    char *path = hebb_format("%s/%s", scratch, name);
    const char *kept = hebb_intern(path);
    free(path);
    return kept;
}

const char *fuzz_write(const char *name, const void *bytes, size_t count) {
    const char *path = fuzz_path(name);
    FILE *file = fopen(path, "wb");
    fuzz_require(file && fwrite(bytes, 1, count, file) == count && fclose(file) == 0, "a file is written");
    return path;
}

/* A random job may name any file, even a device that never answers. So the linker sends hebbsim's two ways of
 * opening input through here, where nothing exists outside the scratch folder. */
HebbStatus __real_hebb_open_text(const char *path, FILE **file);
HebbStatus __wrap_hebb_open_text(const char *path, FILE **file);
bool __real_hebb_h5_is_hdf5(const char *path);
bool __wrap_hebb_h5_is_hdf5(const char *path);

static bool is_in_scratch(const char *path) {
    return strncmp(path, scratch, strlen(scratch)) == 0 && !strstr(path + strlen(scratch), "..");
}

HebbStatus __wrap_hebb_open_text(const char *path, FILE **file) {
    return __real_hebb_open_text(is_in_scratch(path) ? path : fuzz_path("absent"), file);
}

bool __wrap_hebb_h5_is_hdf5(const char *path) {
    return is_in_scratch(path) && __real_hebb_h5_is_hdf5(path);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (!scratch) {
        hebb_set_quiet(true);
        hebb_set_fatal_handler(break_promise);
        make_scratch();
        fuzz_prepare();
    }
    char *text = memcpy(hebb_allocate((int64_t)size + 1, 1), data, size);
    fuzz_try(text, size);
    free(text);
    return 0;
}

/* ---- Jobs ---- */

void fuzz_set_up(FuzzJob *made, const char *text) {
    const HebbTeam alone = hebb_team_alone(1);
    HebbFolder unread = hebb_folder_at(&alone, fuzz_path("absent")); /* so that no input is opened yet */
    fuzz_require(hebb_job_parse(text, fuzz_path("job.cfg"), (HebbSettings){0}, &made->job) == HEBB_OK &&
                     hebb_setup_create(&made->setup, made->job, &alone, &unread) == HEBB_OK,
                 "the target's own job is valid");
    hebb_folder_close(&unread);
}

uint64_t fuzz_run(HebbEngine *engine) {
    for (int step = 0; step < 3; step++)
        hebb_engine_step(engine, NULL);
    hebb_engine_settle(engine);
    const uint64_t digest = hebb_engine_progress(engine)->digest;
    hebb_engine_free(engine);
    return digest;
}

bool fuzz_import(FuzzJob *importing, uint64_t *digest) {
    HebbSetup *setup = &importing->setup;
    HebbEngine *engine;
    const bool is_checked = fuzz_accepted(hebb_import_check(&setup->plan, &setup->input_spikes)),
               is_started = fuzz_accepted(hebb_start_engine(setup, &engine));
    fuzz_require(is_checked == is_started, "check and run accept the same files");
    *digest = is_started ? fuzz_run(engine) : 0;
    return is_started;
}

static void require_round_trip(const HebbJob *job) {
    char *text = hebb_print_job(job->root);
    HebbJob *again;
    fuzz_require(hebb_job_parse(text, fuzz_path(HEBB_JOB_FILE), (HebbSettings){0}, &again) == HEBB_OK,
                 "a resolved job is valid");
    char *text_again = hebb_print_job(again->root);
    fuzz_require(strcmp(text, text_again) == 0, "a resolved job reads back the same");
    free(text_again);
    hebb_job_free(again);
    free(text);
}

/* Each point of a sweep is a job to check, so a long sweep is valid but slow. */
static bool check_study(const HebbJob *job) {
    HebbSweep sweep;
    const bool is_short = fuzz_accepted(hebb_sweep_read(job, &sweep)) && sweep.points <= 4;
    hebb_sweep_free(&sweep);
    if (is_short && hebb_find(job->root, "evolve"))
        return fuzz_accepted(hebb_evolve_check(job, &(HebbStudySize){0}));
    return is_short &&
           (!hebb_find(job->root, "trials") || fuzz_accepted(hebb_trials_check(job, &(HebbStudySize){0})));
}

static bool is_tiny(const HebbJob *job, const HebbNode *report) {
    const double patterns = (double)(hebb_int_or(job->root, "memory.patterns", 0) +
                                     hebb_int_or(job->root, "network.wiring.patterns", 0));
    return hebb_get_real(report, "cells") <= 500 && hebb_get_real(report, "synapses") <= 2e4 &&
           patterns <= 100;
}

void fuzz_use_job(HebbJob *job) {
    const HebbTeam alone = hebb_team_alone(1);
    HebbNode *report = hebb_node_new(HEBB_NODE_GROUP, (HebbPlace){0});
    HebbSetup setup = {0};
    HebbEngine *engine;
    require_round_trip(job);
    /* Sizing may visit every primitive, and a plan alone never does. */
    const bool is_sized = job->primitives <= 2000 && fuzz_accepted(hebb_size_job(job, NULL, 3, 0, report));
    if (!is_sized)
        fuzz_accepted(hebb_plan_read(job, &setup.plan));
    else if (check_study(job) && is_tiny(job, report) &&
             fuzz_accepted(hebb_setup_create(&setup, job, &alone, NULL)) &&
             fuzz_accepted(hebb_start_engine(&setup, &engine)))
        fuzz_run(engine);
    hebb_setup_free(&setup);
    hebb_node_free(report);
    hebb_job_free(job);
}

bool fuzz_is_slow(const char *text, size_t length) {
    const char *const end = text + length;
    for (const char *at = text; (at = memmem(at, (size_t)(end - at), "..", 2)); at++)
        if (strspn(at + strcspn(at, "0123456789"), "0123456789") > 4)
            return true;
    return false;
}
