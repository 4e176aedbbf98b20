/* Which files a job's paths stand for, and whether they have changed. */
#pragma once

#include "config/job.h"

/* A new list: the path itself, or the files that match it if it names none and its last
 * part has *, ? or [. */
HebbNode *hebb_input_paths(const char *path);

/* For a file that NEST has named NAME-RANK.dat or .gdf, the pattern of all the ranks' files. A new string, or
 * NULL. */
char *hebb_ranks_pattern(const char *path);

/* The table of types for a file of SONATA edges: the job's, or else one beside it. A new string, or NULL. */
char *hebb_edge_types_path(const HebbInputFile *file);

/* A line for each of the job's files of synapses and spikes, with a hash of what it holds now.
 * A new string. */
char *hebb_inputs_describe(const HebbJob *job);

/* Warns of each file that is there, but not as in such a text from a checkpoint, which may be NULL. `outcome`
 * ends the warning. */
void hebb_inputs_compare(const HebbJob *job, const char *before, const char *outcome);
