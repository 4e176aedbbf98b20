/* Synapses and input spikes from the user's files. They are read in pieces, and each rank keeps only its
 * share. All calls are collective. */
#pragma once

#include "synapses/builder.h"

/* Adds the rows that a first look at the job's files suggests: to the network's synapses, and to
 * `*input_spikes`. */
HebbStatus hebb_import_size(HebbNetwork *network, const HebbTeam *team, double *input_spikes);

/* Adds the job's file of synapses, if it has one. */
HebbStatus hebb_import_wiring(HebbBuilder *builder);

/* Gives the engine the job's files of input spikes. */
HebbStatus hebb_import_spikes(HebbEngine *engine);

/* Reads all those files through as a run would, keeping nothing but the exact numbers of rows. */
HebbStatus hebb_import_check(HebbPlan *plan, const HebbTeam *team, double *input_spikes);
