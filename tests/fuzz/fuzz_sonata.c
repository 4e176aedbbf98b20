/* The input describes an HDF5 file, which is written and then read as SONATA nodes, edges and spikes.
 * The file is always sound HDF5, so what is tried is our checks on its contents, not HDF5's parser.
 *
 * Each line is a dataset, PATH TYPE SHAPE VALUES..., or an attribute of one, PATH @NAME TYPE VALUE:
 *
 *     /spikes/p/timestamps double list 0 12.5
 *     /spikes/p/timestamps @units text ms
 *
 * A line that describes nothing, or that HDF5 refuses, is left out. */
#include <string.h>

#include "io/read_sonata_nodes.h"
#include "mutate.h"

#define NETWORK "network = { primitives = 6; cells_per_primitive = 3; "

enum {
    MOST_LINES = 24,
    MOST_VALUES = 32,
    LONG_ROWS = (1 << 16) + 2 /* more than the reader takes at once */
};

static FuzzJob jobs[3];

void fuzz_prepare(void) {
    fuzz_set_up(&jobs[0], NETWORK "wiring = { rule = \"file\"; path = \"in.h5\"; }; }; learning = { };"
                                  "stimuli = { primitives = 0; probability = 1; };");
    fuzz_set_up(&jobs[1], NETWORK "wiring = { rule = \"file\"; path = \"in.h5\"; population = \"p\";"
                                  "default_weight = 1; }; };");
    fuzz_set_up(&jobs[2], NETWORK "wiring = { connections = 2; }; }; stimuli = { spikes = \"in.h5\"; };");
}

static const char *next_word(char **line) {
    return *line ? strsep(line, " ") : "";
}

static hid_t make_type(const char *name) {
    const struct {
        const char *name;
        hid_t type;
    } numbers[] = {{"byte", H5T_STD_U8LE}, {"int", H5T_STD_I64LE},    {"unsigned", H5T_STD_U64LE},
                   {"big", H5T_STD_I32BE}, {"float", H5T_IEEE_F32LE}, {"double", H5T_IEEE_F64LE},
                   {"bits", H5T_STD_B8LE}};
    for (size_t i = 0; i < HEBB_COUNT(numbers); i++)
        if (strcmp(name, numbers[i].name) == 0)
            return H5Tcopy(numbers[i].type);
    return H5Tcreate(H5T_STRING, strcmp(name, "text") == 0 ? H5T_VARIABLE : 2);
}

static hid_t make_space(const char *shape, hsize_t count) {
    const struct {
        const char *name;
        int dimensions;
        hsize_t size[3];
    } shapes[] = {{"list", 1, {count}},         {"scalar", 0, {0}},         {"column", 2, {count, 1}},
                  {"pairs", 2, {count / 2, 2}}, {"cube", 3, {count, 1, 1}}, {"long", 1, {LONG_ROWS}}};
    for (size_t i = 0; i < HEBB_COUNT(shapes); i++)
        if (strcmp(shape, shapes[i].name) == 0)
            return H5Screate_simple(shapes[i].dimensions, shapes[i].size, NULL);
    return H5Screate(H5S_NULL);
}

static void add_dataset(hid_t file, const char *path, const char *type_name, char *line) {
    const char *shape = next_word(&line);
    double values[MOST_VALUES] = {0};
    hsize_t count = 0;
    while (line && count < MOST_VALUES)
        values[count++] = strtod(next_word(&line), NULL);
    const hid_t type = make_type(type_name), space = make_space(shape, count),
                links = H5Pcreate(H5P_LINK_CREATE);
    H5Pset_create_intermediate_group(links, true);
    const hid_t dataset = H5Dcreate2(file, path, type, space, links, H5P_DEFAULT, H5P_DEFAULT);
    if (H5Sget_simple_extent_npoints(space) <= MOST_VALUES) /* a long one is left all 0 */
        H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values);
    H5Dclose(dataset);
    H5Pclose(links);
    H5Sclose(space);
    H5Tclose(type);
}

static void add_attribute(hid_t file, const char *path, const char *name, char *line) {
    const hid_t type = make_type(next_word(&line)), space = H5Screate(H5S_SCALAR);
    const hid_t attribute =
        H5Acreate_by_name(file, path, name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    const char *text = next_word(&line);
    char bytes[sizeof(double) + 1] = {0};
    snprintf(bytes, sizeof bytes, "%s", text);
    H5Awrite(attribute, type, H5Tis_variable_str(type) > 0 ? (const void *)&text : bytes);
    H5Aclose(attribute);
    H5Sclose(space);
    H5Tclose(type);
}

void fuzz_try(const char *text, size_t length) {
    (void)length;
    HebbH5 file;
    fuzz_require(hebb_h5_create(NULL, fuzz_path("in.h5"), &file) == HEBB_OK, "a file is written");
    char *lines = hebb_copy_string(text), *rest = lines;
    for (int count = 0; rest && count < MOST_LINES; count++) {
        char *line = strsep(&rest, "\n");
        const char *path = next_word(&line), *second = next_word(&line);
        if (*second == '@')
            add_attribute(file.id, path, second + 1, line);
        else
            add_dataset(file.id, path, second, line);
    }
    free(lines);
    HebbNodes nodes;
    fuzz_accepted(hebb_sonata_nodes_read(&file, "p", &nodes));
    hebb_sonata_nodes_free(&nodes);
    hebb_h5_close(&file);
    for (size_t i = 0; i < HEBB_COUNT(jobs); i++)
        fuzz_import(&jobs[i], &(uint64_t){0});
    fuzz_require(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_FILE | H5F_OBJ_DATASET | H5F_OBJ_ATTR) == 0,
                 "the file is closed again");
}

static void invent_line(HebbRandom *random, HebbText *text) {
    const bool of_spikes = hebb_random_below(random, 3) == 0;
    hebb_text_format(text, of_spikes ? "/spikes/" : "/edges/");
    fuzz_add_word(random, text, "p/ p/ p/ p/ p/ p/ q/ /");
    fuzz_add_word(random, text,
                  of_spikes ? "node_ids gids timestamps timestamps timestamps/0"
                            : "source_node_id target_node_id source_gid target_gid edge_type_id edge_group "
                              "edge_group_id edge_group_index 0/syn_weight 1/syn_weight -1/syn_weight 0 "
                              "0/nsyns 1/delay 0/dynamics_params/weight default/weight syn_weight");
    if (of_spikes && hebb_random_below(random, 4) == 0) {
        fuzz_add_word(random, text, "@units");
        fuzz_add_word(random, text, "text short int");
        fuzz_add_word(random, text, "ms s us");
        return;
    }
    fuzz_add_word(random, text, "byte int int unsigned big float double double bits text short");
    const bool is_odd = hebb_random_below(random, 3) == 0;
    fuzz_add_word(random, text, is_odd ? "scalar column pairs cube long null" : "list");
    for (int64_t count = hebb_random_below(random, 2) ? 3 : hebb_random_below(random, 7); count > 0; count--)
        fuzz_add_number(random, text);
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t most, unsigned seed) {
    return fuzz_mutate(data, size, most, seed, invent_line);
}
