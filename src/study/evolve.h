/* The thesis's genetic search, over any numeric keys. */
#pragma once

#include "study/start.h"

/* Returns HEBB_STOPPED if it ended early with a checkpoint. Collective. */
HebbStatus hebb_evolve(const HebbJob *job, HebbFolder *folder, HebbStartMode mode);

/* Checks the genes and the cases, and adds the number of trials to a report. */
HebbStatus hebb_evolve_check(const HebbJob *job, HebbNode *report);
