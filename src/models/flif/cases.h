/* What a trial of assemblies stimulates and expects. */
#pragma once

#include "study/study.h"

typedef struct {
    HebbRanges stimulated; /* primitives; empty if the job's own stimuli apply */

    /* The sets of primitives of which exactly one should persist. Usually there is only one. */
    HebbRanges *alternatives;
    int64_t alternative_count;
} HebbCase;

/* How the trials of a case get theirs. */
typedef struct {
    const HebbLayout *layout;
    HebbPlace place;
    int64_t members, situation; /* 0 unless given */
    bool expects_compound, expects_stimulated;
    HebbCase listed; /* what the job names itself */
} HebbCaseRules;

/* After either, call hebb_case_free on `listed` or `drawn`, even if it failed. A draw that works for one seed
 * works for all. */
HebbStatus hebb_case_read(const HebbCondition *condition, HebbCaseRules *rules);
HebbStatus hebb_case_draw(const HebbCaseRules *rules, uint64_t seed, HebbCase *drawn);
void hebb_case_free(HebbCase *drawn);

/* The timing and the probability of a case's stimulus: those of the job's first, or failing that the
 * thesis's. */
HebbStimulus hebb_case_stimulus(const HebbSchedule *schedule);

/* For a study's `diagnose`: whether most cues died, or ignited too much. */
const char *hebb_diagnose_cues(int64_t cues, int64_t died, int64_t extraneous);
