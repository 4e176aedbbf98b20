/* One core's memory bandwidth, in bytes a second, over an array far larger than any cache. An update in place
 * counts each byte twice: it is read, and it is written. */
#include <stdint.h>

#include "probe.h"

/* One stream leaves the prefetchers idle at each page boundary, and would understate the limit. */
enum { WORDS = 1 << 26, STREAMS = 4, LENGTH = WORDS / STREAMS, PASSES = 4 };

__attribute__((noinline)) static uint64_t read_all(const uint64_t *words) {
    uint64_t sum = 0;
    for (long i = 0; i < LENGTH; i++)
        for (long stream = 0; stream < STREAMS; stream++)
            sum += words[stream * LENGTH + i];
    return sum;
}

__attribute__((noinline)) static void update_all(uint64_t *words) {
    for (long i = 0; i < LENGTH; i++)
        for (long stream = 0; stream < STREAMS; stream++)
            words[stream * LENGTH + i]++;
}

int main(void) {
    uint64_t *words = calloc(WORDS, sizeof *words), sum = 0;
    if (!words)
        return EXIT_FAILURE;
    update_all(words); /* maps the pages */
    double reading = 0, updating = 0;
    for (int pass = 0; pass < PASSES; pass++) {
        const double start = probe_seconds();
        sum += read_all(words);
        const double middle = probe_seconds();
        update_all(words);
        reading += middle - start;
        updating += probe_seconds() - middle;
    }
    free(words);
    const double bytes = (double)PASSES * WORDS * sizeof *words;
    printf("{\"read\": %.0f, \"update\": %.0f}\n", bytes / reading, 2 * bytes / updating);
    /* Using the sum keeps the reads from being optimised away. */
    return sum == (uint64_t)WORDS * PASSES * (PASSES + 1) / 2 ? EXIT_SUCCESS : EXIT_FAILURE;
}
