/* Checks of the values in a job, above all of those that look to be in another unit than PyNN's. */
#pragma once

#include "config/node.h"
#include "models/lif/values.h"

/* `least` has the least value of each of the cell's parameters. */
void hebb_lif_warn_of_units(const HebbNode *cell, const HebbLifValues *least);

/* For the time constant of a trace. */
void hebb_lif_warn_of_seconds(const HebbNode *learning, const char *key);

/* Refuses a w_min above w_max. */
HebbStatus hebb_lif_check_bounds(const HebbNode *learning);
