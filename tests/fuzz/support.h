/* What the fuzz targets share. Each fuzz_NAME.c is one target: tools/fuzz links it with libFuzzer, and the
 * ordinary build with replay.c. A target ends the process if hebbsim breaks a promise. */
#pragma once

#include "run/start.h"

/* The target's own, called once before the first input and then for each input. */
void fuzz_prepare(void);
void fuzz_try(const char *text, size_t length); /* the input, with a NUL after it */

/* What libFuzzer calls. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

void fuzz_require(bool holds, const char *promise);

/* Input may be refused, but only as bad input, with a message that starts with its place. */
bool fuzz_accepted(HebbStatus status);

/* A file in this process's own scratch folder. The path lasts as long as the process. */
const char *fuzz_path(const char *name);
const char *fuzz_write(const char *name, const void *bytes, size_t count);

/* A valid job, set up for one rank. Its paths are in the scratch folder. */
typedef struct {
    HebbJob *job;
    HebbSetup setup;
} FuzzJob;

void fuzz_set_up(FuzzJob *made, const char *text);

/* Takes a few steps, frees the engine, and returns the digest. */
uint64_t fuzz_run(HebbEngine *engine);

/* Reads a job's files as `check` does and as `run` does, which must agree. Returns whether they were
 * accepted, and if so gives the digest of a short run. */
bool fuzz_import(FuzzJob *importing, uint64_t *digest);

/* Puts a job that was accepted through all that `check` does, and runs it if it is tiny. Frees it. */
void fuzz_use_job(HebbJob *job);

/* Whether text may ask for a run of ten thousand names or more, which is valid but slow. */
bool fuzz_is_slow(const char *text, size_t length);
