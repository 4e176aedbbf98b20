/* Writes out `training.presentations` from what a job says is to be taught:
 * its compounds, or its examples. */
#pragma once

#include "config/node.h"

/* For a tree that has not been checked yet. */
HebbStatus hebb_lessons_complete(HebbNode *given);
