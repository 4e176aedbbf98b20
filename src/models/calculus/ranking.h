/* The k cells with the greatest input, found exactly however they are spread over the ranks. */
#pragma once

#include "parallel/team.h"

typedef struct {
    int64_t input, id;
    int32_t *winner; /* the cell's field of that name */
} HebbEntrant;

/* Starts zeroed. */
typedef struct {
    HebbEntrant *entrants;
    int64_t count, capacity;
} HebbEntrants;

void hebb_entrants_add(HebbEntrants *list, HebbEntrant entrant);

/* Keeps this rank's part of the team's best k, where k > 0, or all if there are no more. Ties go to the
 * lowest id. Returns the least input among those kept on any rank if some had to go, and otherwise INT64_MIN.
 * Collective. */
int64_t hebb_entrants_keep_best(HebbEntrants *list, const HebbTeam *team, int64_t k);
