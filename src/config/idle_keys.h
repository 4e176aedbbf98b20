/* Keys that are valid, but have no effect in their job. */
#pragma once

#include "config/job.h"

/* A new group with copies of those keys that models fill in. Call it before they do. */
HebbNode *hebb_keys_as_written(const HebbNode *given);

/* `written` is that group. A key that has its default gets no warning: a resolved job holds them all. */
void hebb_warn_of_idle_keys(const HebbJob *job, const HebbNode *written);
