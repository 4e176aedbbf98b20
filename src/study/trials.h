/* Repeated trials of each case, at each point of a sweep. */
#pragma once

#include "study/campaign.h"
#include "study/runner.h"

/* Returns HEBB_STOPPED if it ended early with a checkpoint. Collective. */
HebbStatus hebb_trials(const HebbJob *job, HebbFolder *folder, HebbStartMode mode);

/* Checks every case at every point, and sizes the study. */
HebbStatus hebb_trials_check(const HebbJob *job, HebbStudySize *size);

/* The job with which `hebbsim run` repeats one trial, given by its row in the results. The settings override
 * the trial's own. Collective. */
HebbStatus hebb_trials_replay(const HebbJob *job, const HebbTeam *team, int64_t row, HebbSettings settings,
                              HebbJob **replay);

/* Adds a condition's entry to a list of cases, from its rows so far. */
HebbNode *hebb_summarise_condition(const HebbCondition *condition, HebbRows rows, HebbNode *cases);
