/* Each line of the input is one --set for a small job. */
#include <string.h>

#include "support.h"

enum { MOST_SETTINGS = 16 };

static const char JOB[] =
    "network = { primitives = 6; cells_per_primitive = 9; wiring = { connections = 4; }; };\n"
    "stimuli = ( { primitives = [0, 1]; }, { primitives = \"2-3\"; start = 1; } );";

static const char *job_path;

void fuzz_prepare(void) {
    job_path = fuzz_path("job.cfg");
}

void fuzz_try(const char *text, size_t length) {
    char *lines = hebb_copy_string(text), *rest = lines;
    const char *items[MOST_SETTINGS];
    int count = 0;
    while (rest && *rest && count < MOST_SETTINGS)
        items[count++] = strsep(&rest, "\n");
    HebbJob *job;
    if (!fuzz_is_slow(text, length) &&
        fuzz_accepted(hebb_job_parse(JOB, job_path, (HebbSettings){items, count}, &job)))
        fuzz_use_job(job);
    free(lines);
}
