/* Errors and warnings. */
#pragma once

#include <stdbool.h>

#include "hebbsim/status.h"

#define HEBB_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#define HEBB_COUNT(array) (sizeof(array) / sizeof((array)[0]))

enum { HEBB_MESSAGE_BYTES = 8192 };

/* Sets this thread's error message, and returns `status`. The arguments may include hebb_last_error(). */
HebbStatus hebb_fail(HebbStatus status, const char *format, ...) HEBB_PRINTF(2);

/* Prints a warning to standard error, once however often it is raised. */
void hebb_warn(const char *format, ...) HEBB_PRINTF(1);

/* Prints a line of progress to standard error. */
void hebb_note(const char *format, ...) HEBB_PRINTF(1);

/* Silences warnings and notes: every rank but the first does. */
void hebb_set_quiet(bool quiet);

/* Ends all ranks. For faults that cannot be passed up; see HebbFatalHandler. */
_Noreturn void hebb_fatal(const char *format, ...) HEBB_PRINTF(1);

/* Tells hebb_fatal how to end the other ranks, once there are any. */
void hebb_on_fatal(void (*end)(void));
