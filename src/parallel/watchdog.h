/* Ends a run whose ranks can no longer reach each other. MPI does not notice a cut link, and would wait for
 * ever.
 *
 * A long wait alone proves nothing, since another rank may have long work to do. So a rank that is getting on
 * says so now and then, by touching a folder that all share. One that has waited for $HEBBSIM_LINK_TIMEOUT
 * seconds, with no such sign from any other, exits. The last checkpoint stays good. */
#pragma once

#include "base/status.h"

/* For a program: reads the time-out. Without this call, nothing is watched. */
HebbStatus hebb_watchdog_enable(void);

/* Starts to watch, with a folder that every rank may touch. */
void hebb_watchdog_use(const char *path);

/* These go around each call that may wait for other ranks. They may be nested. */
void hebb_wait_begin(void);
void hebb_wait_end(void);

#define HEBB_WAIT(call) (hebb_wait_begin(), (void)(call), hebb_wait_end())
