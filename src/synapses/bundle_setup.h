/* Opens, connects and closes bundles. */
#pragma once

#include "synapses/bundle.h"

/* Makes an empty bundle ready to take synapses in a form. With `is_kept` their weights may differ from those
 * that the job draws. */
void hebb_bundle_open(HebbSynapses *synapses, int set, HebbForm form, bool is_kept);
void hebb_bundle_close(HebbBundle *bundle);

/* Once it has them all. Collective. */
HebbStatus hebb_bundle_connect(HebbSynapses *synapses, HebbBundle *bundle);
