/* The tables of results.h5 that describe a run's populations and its ranks' work, and their parts of a
 * report. */
#pragma once

#include "engine/engine.h"
#include "io/h5.h"

/* For each step, the spikes of each population. Only a job with populations has it. */
#define HEBB_POPULATION_TOTALS "/totals/population_spikes"

/* Both are collective. */
void hebb_summary_put_populations(const HebbH5 *file, const HebbNetwork *network);
void hebb_summary_put_counters(const HebbH5 *file, const HebbEngine *engine);

/* Adds `populations` and `counters` to a report that has the run's `steps`, `cells` and `spikes`. */
HebbStatus hebb_summary_add(const HebbH5 *file, HebbNode *report);
