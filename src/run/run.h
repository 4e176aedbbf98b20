/* One simulation, with its results and checkpoints. */
#pragma once

#include "run/start.h"

/* Returns HEBB_STOPPED if it ended early with a checkpoint. Collective. */
HebbStatus hebb_run(const HebbJob *job, HebbFolder *folder, HebbStartMode mode);
