/* Paths among the values of a job's `sweep`. */
#pragma once

#include "config/node.h"

/* Makes them absolute in a resolved job, as all its other paths are, so that the copy of the job in the
 * sweep's folder names the same files. */
void hebb_anchor_swept_paths(HebbNode *root);
