/* When each assembly of a program was active, from a run's results. */
#pragma once

#include "config/node.h"
#include "io/h5.h"

/* Adds `assemblies` to the report of a run: a list of {name, active}, where `active` lists [first, last]
 * steps. Adds nothing if the run has no program or did not record activity. */
void hebb_timeline_add(const HebbH5 *file, HebbNode *report);

/* Prints as much of that list as suits a terminal, if the report has one. */
void hebb_timeline_print(HebbText *text, const HebbNode *report);
