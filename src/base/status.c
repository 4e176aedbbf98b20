/* The shared library exports what the public header declares. */
#pragma GCC visibility push(default)
#include "hebbsim/status.h"
#pragma GCC visibility pop

#include "base/status.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

static _Thread_local char last_error[HEBB_MESSAGE_BYTES];
static HebbFatalHandler fatal_handler;
static void (*end_all_ranks)(void);
static bool is_quiet;

const char *hebb_last_error(void) {
    return last_error;
}

void hebb_set_fatal_handler(HebbFatalHandler handler) {
    fatal_handler = handler;
}

void hebb_on_fatal(void (*end)(void)) {
    end_all_ranks = end;
}

void hebb_set_quiet(bool quiet) {
    is_quiet = quiet;
}

HebbStatus hebb_fail(HebbStatus status, const char *format, ...) {
    HEBB_FORMAT_MESSAGE(message, format);
    memcpy(last_error, message, strlen(message) + 1);
    return status;
}

/* A sweep resolves one job many times, and would raise each of its warnings as often. */
static bool is_new_warning(const char *message) {
    static uint64_t seen[64];
    static size_t count;
    const uint64_t hash = XXH3_64bits(message, strlen(message));
    bool is_new = true;
#pragma omp critical(hebb_warnings)
    {
        for (size_t i = 0; i < HEBB_COUNT(seen); i++)
            is_new = is_new && seen[i] != hash;
        if (is_new)
            seen[count++ % HEBB_COUNT(seen)] = hash;
    }
    return is_new;
}

void hebb_warn(const char *format, ...) {
    HEBB_FORMAT_MESSAGE(message, format);
    if (is_new_warning(message))
        hebb_note("warning: %s", message);
}

void hebb_note_once(const char *format, ...) {
    HEBB_FORMAT_MESSAGE(message, format);
    if (is_new_warning(message))
        hebb_note("%s", message);
}

void hebb_note(const char *format, ...) {
    if (is_quiet)
        return;
    HEBB_FORMAT_MESSAGE(message, format);
    fprintf(stderr, "%s\n", message);
}

void hebb_fatal(const char *format, ...) {
    HEBB_FORMAT_MESSAGE(message, format);
    if (fatal_handler)
        fatal_handler(message);
    fprintf(stderr, "hebbsim: %s\n", message);
    if (end_all_ranks)
        end_all_ranks();
    _Exit(HEBB_FAILED);
}
