/* A network's cells and synapses as a SONATA file. */
#pragma once

#include "run/start.h"

typedef struct {
    const char *source; /* a job file, or a run's folder for its weights as they are now */
    const char *output;
    const char *primitives; /* "A-B", or NULL for all */
    HebbSettings settings;
    bool replaces;
} HebbExport;

/* Collective. */
HebbStatus hebb_export(const HebbTeam *team, const HebbExport *request);
