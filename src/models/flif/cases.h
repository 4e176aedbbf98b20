/* What a trial of assemblies stimulates and expects. */
#pragma once

#include "study/study.h"

typedef struct {
    HebbRanges stimulated; /* primitives; empty if the job's own stimuli apply */

    /* The sets of primitives of which exactly one should persist. Usually there is only one. */
    HebbRanges *alternatives;
    int64_t alternative_count;
} HebbCase;

/* Checks a case, and gives the one that a trial with this seed draws. Call hebb_case_free even after a
 * failure. */
HebbStatus hebb_case_draw(const HebbCondition *condition, uint64_t seed, HebbCase *drawn);
void hebb_case_free(HebbCase *drawn);
