/* How hebbsim reports failure. */
#ifndef HEBBSIM_STATUS_H
#define HEBBSIM_STATUS_H

#ifdef __cplusplus
extern "C" {
#endif

/* These are also the program's exit statuses. */
typedef enum {
    HEBB_OK = 0,
    HEBB_FAILED = 1,
    HEBB_BAD_INPUT = 2,
    HEBB_STOPPED = 75 /* ended early, and can be resumed */
} HebbStatus;

/* The place, cause and remedy of this thread's latest failure. One line for each fault. */
const char *hebb_last_error(void);

/* Some faults strike one rank while the others wait in a collective call, so no status can be returned: a
 * failed allocation, or a failed parallel write. By default hebbsim prints the message and calls MPI_Abort.
 * A handler replaces that, and must not return. */
typedef void (*HebbFatalHandler)(const char *message);
void hebb_set_fatal_handler(HebbFatalHandler handler);

#ifdef __cplusplus
}
#endif
#endif
