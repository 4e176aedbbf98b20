/* The input is a job file, in a folder with a few files for it to name. */
#include <string.h>

#include "support.h"

void fuzz_prepare(void) {
    static const char *const files[][2] = {
        {"network.inc", "network = { primitives = 6; cells_per_primitive = 9; wiring = { }; };"},
        {"compounds.csv", "0,1,2\n2,3,4\n"},
        {"edges.csv", "source,target,weight\n0,1,1\n1,2,-0.5\n"},
        {"spikes.csv", "time,cell\n0,0\n"},
    };
    for (size_t i = 0; i < HEBB_COUNT(files); i++)
        fuzz_write(files[i][0], files[i][1], strlen(files[i][1]));
}

void fuzz_try(const char *text, size_t length) {
    const HebbTeam alone = hebb_team_alone(1);
    HebbJob *job;
    if (!fuzz_is_slow(text, length) &&
        fuzz_accepted(hebb_job_load(&alone, fuzz_write("job.cfg", text, length), (HebbSettings){0}, &job)))
        fuzz_use_job(job);
}
