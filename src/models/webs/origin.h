/* The set of cells that a trial starts from. */
#pragma once

#include "models/webs/settings.h"

/* Fails unless webs.start and its keys give sets that leave out at least `spare` cells of the net. */
HebbStatus hebb_web_origin_check(const HebbCondition *condition, int64_t spare);

/* Free with hebb_ranges_free. */
HebbRanges hebb_web_origin(const HebbTrial *trial);
