/* The thesis's genetic search, over any numeric keys. */
#pragma once

#include "study/campaign.h"

/* Returns HEBB_STOPPED if it ended early with a checkpoint. Collective. */
HebbStatus hebb_evolve(const HebbJob *job, HebbFolder *folder, HebbStartMode mode);

/* Checks the genes and the cases, and sizes the search. */
HebbStatus hebb_evolve_check(const HebbJob *job, HebbStudySize *size);
