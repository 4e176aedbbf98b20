/* The tables of results.h5 that describe a run's populations and its ranks' work, and their parts of a
 * report. */
#pragma once

#include "engine/engine.h"
#include "io/h5.h"

/* For each step, the spikes of each population. Only a job with populations has it. */
#define HEBB_POPULATION_TOTALS "/totals/population_spikes"

/* Both are collective. */
void hebb_summary_put_populations(const HebbH5 *file, const HebbJob *job);
void hebb_summary_put_counters(const HebbH5 *file, const HebbEngine *engine);

/* The populations of a run, as its results give them: with no `cell`, and no tiles. */
typedef struct {
    HebbPopulation *populations;
    int count;
    bool are_listed; /* in the job */
    double step_ms;
    char *names;
} HebbSavedPopulations;

/* Returns whether they could be read. Call the second even if not. */
bool hebb_summary_read_populations(const HebbH5 *file, HebbSavedPopulations *saved);
void hebb_saved_populations_free(HebbSavedPopulations *saved);

/* Adds `populations` and `counters` to a report that has the run's `steps` and `spikes`. */
HebbStatus hebb_summary_add(const HebbH5 *file, HebbNode *report);
