/* What the binary cell tells a study. */
#pragma once

enum { HEBB_SUM_CORRECT }; /* in HebbSums.fired: the spikes of the cued pattern's cells */
