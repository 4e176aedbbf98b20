/* Keys that are valid, but have no effect in their job. */
#pragma once

#include "config/job.h"

/* A key that has its default gets no warning: a resolved job holds them all. Nor do network.weights unless
 * the user has written them, since a model may fill them in. */
void hebb_warn_of_idle_keys(const HebbJob *job, bool has_own_weights);
