/* The input is a CSV file, read as synapses, as input spikes and as compounds. If it is ASCII, it must mean
 * just the same in UTF-16 with Windows line ends. */
#include "config/compounds.h"
#include "support.h"

#define NETWORK "network = { primitives = 6; cells_per_primitive = 3; names = [\"A\", \"B\", \"c d\"]; "

enum { EDGES, SPIKES, COMPOUNDS, USES };

static FuzzJob jobs[COMPOUNDS];

void fuzz_prepare(void) {
    fuzz_set_up(&jobs[EDGES],
                NETWORK "wiring = { rule = \"file\"; path = \"in.csv\"; default_weight = 1; }; };"
                        "stimuli = { primitives = 0; probability = 1; }; learning = { };");
    fuzz_set_up(&jobs[SPIKES],
                NETWORK "wiring = { connections = 2; }; }; stimuli = { spikes = \"in.csv\"; };");
}

static uint64_t read_compounds(const char *path) {
    const HebbJob *job = jobs[EDGES].job;
    HebbNode *compounds = hebb_node_new(HEBB_NODE_TABLE, (HebbPlace){0});
    HebbCsv csv;
    const bool is_read = fuzz_accepted(hebb_csv_open(path, &csv)) &&
                         fuzz_accepted(hebb_compounds_read_csv(job, &csv, compounds->table));
    uint64_t digest = is_read;
    for (int64_t i = 0; is_read && i < compounds->table->value_count; i++) {
        const int64_t member = compounds->table->values[i];
        fuzz_require(member >= 0 && member < job->primitives, "a member is a primitive");
        digest = hebb_mix(digest + (uint64_t)member);
    }
    hebb_csv_close(&csv);
    hebb_node_free(compounds);
    return digest;
}

/* Gives a digest for each use, which is 0 if the file is refused. */
static void read_for_each_use(const char *bytes, size_t count, uint64_t digests[USES]) {
    digests[COMPOUNDS] = read_compounds(fuzz_write("in.csv", bytes, count));
    for (int use = EDGES; use <= SPIKES; use++)
        if (fuzz_import(&jobs[use], &digests[use]))
            digests[use]++;
}

void fuzz_try(const char *text, size_t length) {
    uint64_t plain[USES], wide[USES];
    read_for_each_use(text, length, plain);
    for (size_t i = 0; i < length; i++)
        if ((unsigned char)text[i] >= 0x80 || text[i] == '\0' || text[i] == '\r')
            return;
    HebbText saved = {0};
    hebb_text_append(&saved, "\xff\xfe", 2);
    for (size_t i = 0; i < length; i++) {
        hebb_text_append(&saved, "\r", text[i] == '\n' ? 2 : 0);
        hebb_text_append(&saved, (const char[]){text[i], 0}, 2);
    }
    read_for_each_use(saved.data, (size_t)saved.length, wide);
    for (int use = 0; use < USES; use++)
        fuzz_require(plain[use] == wide[use], "the encoding changes nothing");
    free(saved.data);
}
