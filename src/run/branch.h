/* A new run that goes on from another's checkpoint. */
#pragma once

#include "run/start.h"

/* Only reads `parent`. Returns as hebb_run does. Collective. */
HebbStatus hebb_branch(const char *parent, HebbSettings settings, HebbFolder *folder, HebbStartMode mode);
