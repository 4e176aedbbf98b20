#include "synapses/trace.h"

#include "base/memory.h"

HebbDecay hebb_decay_create(double time_constant) {
    HebbDecay decay = {time_constant > 0 ? 1 / time_constant : 1e3,
                       hebb_allocate(INT64_C(2) * HEBB_DECAY_STEPS, sizeof(float))};
    for (int i = 0; i < HEBB_DECAY_STEPS; i++) {
        decay.table[i] = hebb_floored(hebb_exp(-decay.rate * i));
        decay.table[HEBB_DECAY_STEPS + i] = hebb_floored(hebb_exp(-decay.rate * i * HEBB_DECAY_STEPS));
    }
    return decay;
}
