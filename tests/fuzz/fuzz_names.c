/* The input is a table from which a job takes its names: as synapses, as compounds, and as a list. */
#include "support.h"

void fuzz_prepare(void) {
}

void fuzz_try(const char *text, size_t length) {
    static const char *const jobs[] = {
        "network = { wiring = { rule = \"file\"; path = \"in.csv\"; default_weight = 1; }; };",
        ("network = { wiring = { rule = \"file\"; path = \"in.csv\"; undirected = true; header = true;"
         "                       columns = [\"\", \"target\", \"source\", \"weight\"]; }; };"),
        "network = { compounds = \"in.csv\"; cells_per_primitive = 2; wiring = { connections = 1; }; };",
        "network = { names = \"in.csv\"; cells_per_primitive = 2; wiring = { connections = 1; }; };"};
    fuzz_write("in.csv", text, length);
    for (size_t i = 0; i < HEBB_COUNT(jobs); i++) {
        HebbJob *job;
        if (!fuzz_accepted(hebb_job_parse(jobs[i], fuzz_path("job.cfg"), (HebbSettings){0}, &job)))
            continue;
        fuzz_require(job->name_count == job->primitives, "each primitive has a name");
        fuzz_use_job(job);
    }
}
