/* Errors and warnings. */
#pragma once

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>

#include "hebbsim/status.h"

#define HEBB_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#define HEBB_COUNT(array) (sizeof(array) / sizeof((array)[0]))

enum { HEBB_MESSAGE_BYTES = 8192 };

/* In a function like printf, declares `message` and formats the arguments into it. Allocates nothing. */
#define HEBB_FORMAT_MESSAGE(message, format)                                                                 \
    char message[HEBB_MESSAGE_BYTES];                                                                        \
    va_list arguments;                                                                                       \
    va_start(arguments, format);                                                                             \
    vsnprintf(message, sizeof message, format, arguments);                                                   \
    va_end(arguments)

/* Sets this thread's error message, and returns `status`. The arguments may include hebb_last_error(). */
HebbStatus hebb_fail(HebbStatus status, const char *format, ...) HEBB_PRINTF(2);

/* Prints a warning to standard error, once however often it is raised. */
void hebb_warn(const char *format, ...) HEBB_PRINTF(1);

/* Prints a line of progress to standard error. */
void hebb_note(const char *format, ...) HEBB_PRINTF(1);

/* The same, once however often it is raised. */
void hebb_note_once(const char *format, ...) HEBB_PRINTF(1);

/* Silences warnings and notes: every rank but the first does. */
void hebb_set_quiet(bool quiet);

/* Ends all ranks. For faults that cannot be passed up; see HebbFatalHandler. */
_Noreturn void hebb_fatal(const char *format, ...) HEBB_PRINTF(1);

/* Tells hebb_fatal how to end the other ranks, once there are any. */
void hebb_on_fatal(void (*end)(void));
