/* The clock and the peak memory, as all the measured programs read them. Brian2's includes this as C++. */
#pragma once

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* The clock of Python's time.monotonic, so the launcher can subtract the moment of the launch. */
static inline double probe_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* As in hebbsim's reports. The figure of getrusage would include the launcher's. */
static inline long probe_peak_bytes(void) {
    long kibibytes = 0;
    FILE *status = fopen("/proc/self/status", "r");
    if (!status)
        abort();
    for (char line[256]; fgets(line, sizeof line, status);)
        if (strncmp(line, "VmHWM:", 6) == 0)
            kibibytes = strtol(line + 6, NULL, 10);
    fclose(status);
    return 1024 * kibibytes;
}

/* What a peer prints when its last step is done. */
static inline void probe_report(long cells, long synapses, long spikes, double first_step_at) {
    const double seconds = probe_seconds() - first_step_at;
    printf("{\"cells\": %ld, \"synapses\": %ld, \"spikes\": %ld, \"first_step_at\": %f, \"seconds\": %f, "
           "\"peak_bytes\": %ld}\n",
           cells, synapses, spikes, first_step_at, seconds, probe_peak_bytes());
}
