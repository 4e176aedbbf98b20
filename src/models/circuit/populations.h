/* From a population of SONATA nodes to one of a job. */
#pragma once

#include "io/read_sonata_nodes.h"

/* Fills in the size of a group of network.populations, and its `cell` unless it has one. `files` is the
 * population's entry in the circuit config. Gives the factor for the weights into it. */
HebbStatus hebb_circuit_population(const HebbNodes *nodes, const HebbNode *files, const char *models,
                                   HebbNode *population, double *weight_scale);
