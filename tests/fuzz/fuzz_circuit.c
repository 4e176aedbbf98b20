/* The input is up to four files, parted by rows of "--": a circuit config, a table of node types, a table of
 * edge types, and a JSON file of parameters. The nodes and edges that they describe are always in net.h5. */
#include <string.h>

#include "io/h5.h"
#include "support.h"

static void put_column(const HebbH5 *file, const char *path, const int64_t values[4]) {
    hebb_h5_put_array(file, path, H5T_NATIVE_INT64, 4, 0, values);
}

void fuzz_prepare(void) {
    HebbH5 file;
    fuzz_require(hebb_h5_create(NULL, fuzz_path("net.h5"), &file) == HEBB_OK, "a file is written");
    put_column(&file, "/nodes/p/node_type_id", (int64_t[]){1, 1, 2, 2});
    put_column(&file, "/edges/e/source_node_id", (int64_t[]){0, 1, 2, 3});
    put_column(&file, "/edges/e/target_node_id", (int64_t[]){1, 2, 3, 3});
    put_column(&file, "/edges/e/edge_type_id", (int64_t[]){1, 2, 1, 2});
    hebb_h5_close(&file);
}

void fuzz_try(const char *text, size_t length) {
    static const char *const names[] = {"circuit.json", "nodes.csv", "edges.csv", "cell.json"};
    static const char gap[] = "\n--\n";
    for (size_t i = 0; i < HEBB_COUNT(names); i++) {
        const char *end = memmem(text, length, gap, strlen(gap));
        const size_t size = end ? (size_t)(end - text) : length, step = end ? size + strlen(gap) : size;
        fuzz_write(names[i], text, size);
        text += step;
        length -= step;
    }
    HebbJob *job;
    if (fuzz_accepted(hebb_job_parse("step_ms = 0.1; network = { circuit = \"circuit.json\"; };",
                                     fuzz_path("job.cfg"), (HebbSettings){0}, &job)))
        fuzz_use_job(job);
}
