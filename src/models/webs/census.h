/* The columns that start the row of any trial that looks for a web, and what the report makes of them. */
#pragma once

#include "models/webs/net.h"

enum {
    HEBB_WEB_NETWORK,
    HEBB_WEB_FOUND,
    HEBB_WEB_FINGERPRINT, /* the members as a mask, or in a net too large for that, a hash of 53 bits */
    HEBB_WEB_SIZE,
    HEBB_WEB_MININT,
    HEBB_WEB_MAXEXT,
    HEBB_WEB_COLUMNS
};
#define HEBB_WEB_COLUMN_NAMES "network", "found", "fingerprint", "size", "minint", "maxext"

/* The trial's number among those that share its net. */
int64_t hebb_web_trial_number(const HebbTrial *trial);

/* Fills those columns for the net's set. Collective. */
void hebb_web_record(const HebbTrial *trial, const HebbWebNet *net, double *row);

/* A copy of the row of the first trial to find each web of each net, in order of net. Free its `values`. */
HebbRows hebb_web_distinct(HebbRows rows);

/* Adds `webs`, which sums over the nets, and the figures of the distinct webs. `totals`, if not NULL, is a
 * column of the rows with the true number of webs in the net, which then stands in for the estimate. */
void hebb_web_summarise(const HebbCondition *condition, HebbRows rows, const double *totals, HebbNode *entry);
