/* The kernel's limit: its innermost loop with nothing around it. One queue of the benchmark network's blocks
 * is counted again and again, with no spikes to find or list and no cells to update. Prints JSON. */
#include <stdio.h>

#include "base/machine.h"
#include "synapses/state.h"

/* As many excitatory blocks as byte counters can take between two flushes. */
enum { CELLS = 150, PADDED = 160, CONNECTIONS = 24, BLOCKS = 5, SENDERS = 50, ROUNDS = 500000 };

int main(void) {
    static const HebbGenerator *const generators[HEBB_ISA_COUNT] = HEBB_EACH_ISA(hebb_generator);
    HebbIsa isa;
    if (hebb_isa_choose(&isa) != HEBB_OK) {
        fprintf(stderr, "%s\n", hebb_last_error());
        return EXIT_FAILURE;
    }
    const HebbChance chance = hebb_chance((double)CONNECTIONS / CELLS, CELLS);
    static HebbInputSums input_sums = {.cells = CELLS, .padded = PADDED, .queue.weights = {1, -1}};
    HebbQueue *queue = &input_sums.queue;
    queue->chance = &chance;
    for (int b = 0; b < BLOCKS; b++) {
        queue->keys[b] = hebb_block_key(hebb_pairwise_key(1), b, 0);
        queue->ends[0][b] = (b + 1) * SENDERS;
        for (int i = 0; i < SENDERS; i++)
            queue->starts[0][b * SENDERS + i] = HEBB_WINDOW_START(hebb_pools.senders[i], queue->keys[b]);
    }
    const double start = hebb_clock();
    for (int round = 0; round < ROUNDS; round++) {
        queue->blocks = BLOCKS;
        queue->senders[0] = BLOCKS * SENDERS;
        input_sums.reach = 0;
        input_sums.has_narrow = false;
        generators[isa]->flush(&input_sums);
    }
    const double seconds = hebb_clock() - start;
    double events = 0;
    for (int i = 0; i < CELLS; i++)
        events += input_sums.narrow[i];
    printf("{\"events\": %.0f, \"seconds\": %f}\n", events * ROUNDS, seconds);
    return EXIT_SUCCESS;
}
