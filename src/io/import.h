/* Synapses and input spikes from the user's files. They are read in pieces, and each rank keeps only its
 * share. All calls are collective. */
#pragma once

#include "engine/engine.h"

/* Adds the rows that a first look at the job's files suggests: to the network's synapses, and to
 * `*input_spikes`. */
HebbStatus hebb_import_size(HebbPlan *plan, const HebbTeam *team, double *input_spikes);

/* Builds all the engine's wiring anew, with the job's file of synapses if it has one. */
HebbStatus hebb_import_wiring(HebbEngine *engine, uint64_t wiring_seed);

/* Gives the engine the job's files of input spikes. */
HebbStatus hebb_import_spikes(HebbEngine *engine);

/* Reads all those files through as a run would, keeping nothing but the exact numbers of rows. For one
 * process. */
HebbStatus hebb_import_check(HebbPlan *plan, double *input_spikes);

/* Gives a sink the synapses in the job's files, as far as they can be read. For one process. */
void hebb_import_scan(const HebbPlan *plan, HebbSink sink);

/* The halves of hebb_import_size and hebb_import_check, from import_edges.c and import_spikes.c. */
HebbStatus hebb_size_edge_files(HebbPlan *plan, const HebbTeam *team);
HebbStatus hebb_size_spike_files(const HebbPlan *plan, const HebbTeam *team, double *spikes);
HebbStatus hebb_check_edge_files(HebbPlan *plan, const HebbDomain *domain);
HebbStatus hebb_check_spike_files(const HebbPlan *plan, const HebbDomain *domain, double *spikes);
