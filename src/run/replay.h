/* A steered run, repeated from its log. */
#pragma once

#include "io/folder.h"

/* Does again what was done to the run in `folder`, from step 0, and records it in `path`. Collective. */
HebbStatus hebb_log_replay(const HebbFolder *folder, const char *path, bool replaces);
