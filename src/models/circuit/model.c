/* A network that a SONATA circuit config describes. It becomes populations and projections before the job is
 * checked, so that the resolved job lists them. */
#include <string.h>

#include "base/files.h"
#include "base/memory.h"
#include "config/model.h"
#include "io/read_sonata.h"
#include "models/circuit/config.h"
#include "models/circuit/populations.h"

typedef struct {
    const char *models; /* the folder of the cells' parameters, or NULL */
    HebbNode *own;      /* the job's own populations that have not been matched yet */
    HebbNode *populations, *projections;
    HebbNode *facts; /* of each of the circuit's populations: `name`, `first_id` and `weight_scale` */
} Circuit;

static HebbNode *find_named(const HebbNode *list, const char *name) {
    for (int64_t i = 0; name && i < list->count; i++) {
        const HebbNode *own = hebb_find(list->children[i], "name");
        if (own && own->text && strcmp(own->text, name) == 0)
            return list->children[i];
    }
    return NULL;
}

static HebbNode *copy_as_list(const HebbNode *given, HebbPlace place) {
    HebbNode *list = hebb_node_new(HEBB_NODE_LIST, place);
    for (int64_t i = 0; i < hebb_item_count(given); i++)
        hebb_node_add(list, NULL, hebb_node_copy(hebb_item(given, i)));
    return list;
}

static HebbStatus add_population(Circuit *circuit, const HebbH5 *file, const HebbNode *files,
                                 const char *name) {
    const HebbNode *own = find_named(circuit->own, name);
    HebbNode *population = own ? hebb_node_add(circuit->populations, NULL, hebb_node_copy(own))
                               : hebb_add_group(circuit->populations, NULL),
             *facts = hebb_add_group(circuit->facts, NULL);
    HebbNodes nodes;
    double weight_scale = 1;
    hebb_add_string(population, "name", name);
    HebbStatus status = hebb_sonata_nodes_read(file, name, &nodes);
    if (status == HEBB_OK)
        status = hebb_circuit_population(&nodes, files, circuit->models, population, &weight_scale);
    hebb_add_string(facts, "name", name);
    hebb_add_int(facts, "first_id", nodes.first_id);
    hebb_add_real(facts, "weight_scale", weight_scale);
    hebb_sonata_nodes_free(&nodes);
    return status;
}

/* The facts of the population at one end of some edges; NULL if the circuit has none of that name. */
static const HebbNode *find_end(const Circuit *circuit, const HebbH5 *file, const char *edges,
                                const char *end) {
    char *path = hebb_format("/edges/%s", edges), *name = hebb_sonata_end(file, path, end);
    const HebbNode *facts =
        !name && circuit->facts->count == 1 ? circuit->facts->children[0] : find_named(circuit->facts, name);
    free(name);
    free(path);
    return facts;
}

static HebbStatus add_projection(Circuit *circuit, const HebbH5 *file, const HebbNode *files,
                                 const char *name) {
    const HebbNode *from = find_end(circuit, file, name, "source"),
                   *to = find_end(circuit, file, name, "target");
    if (!from || !to)
        return hebb_fail(HEBB_BAD_INPUT,
                         "%s: the node_population of /edges/%s/%s_node_id is not one of the circuit's; "
                         "correct it, or list those nodes",
                         file->path, name, from ? "target" : "source");
    HebbNode *projection = find_named(circuit->projections, name);
    if (!projection || hebb_find(projection, "from")) { /* or else the job only adds keys to this one */
        const bool is_taken = projection;
        projection = hebb_add_group(circuit->projections, NULL);
        if (!is_taken)
            hebb_add_string(projection, "name", name);
    }
    hebb_add_string(projection, "from", hebb_get_string(from, "name"));
    hebb_add_string(projection, "to", hebb_get_string(to, "name"));
    hebb_add_string(projection, "rule", "file");
    hebb_add_string(projection, "path", file->path);
    hebb_add_string(projection, "population", name);
    if (hebb_find(files, "types"))
        hebb_add_string(projection, "edge_types", hebb_get_string(files, "types"));
    hebb_default_int(projection, "first_id", hebb_get_int(from, "first_id"));
    hebb_default_int(projection, "first_target_id", hebb_get_int(to, "first_id"));
    if (!hebb_find(projection, "weight_scale"))
        hebb_add_real(projection, "weight_scale", hebb_get_real(to, "weight_scale"));
    return HEBB_OK;
}

static bool is_chosen(const HebbNode *files, const char *name) {
    const HebbNode *chosen = hebb_find(files, "populations");
    for (int64_t i = 0; chosen && i < chosen->count; i++)
        if (strcmp(chosen->children[i]->name, name) == 0)
            return true;
    return !chosen;
}

typedef HebbStatus (*Adder)(Circuit *circuit, const HebbH5 *file, const HebbNode *files, const char *name);

static HebbStatus add_from_file(Circuit *circuit, const HebbNode *files, const char *group, Adder add) {
    const char *path = hebb_get_string(files, "file");
    if (!hebb_h5_is_hdf5(path))
        return hebb_fail(HEBB_BAD_INPUT, "%s: %s; check its path in the circuit config", path,
                         hebb_exists(path) ? "this is not an HDF5 file" : "there is no such file");
    HebbH5 file;
    HebbStatus status = hebb_h5_open(NULL, path, false, &file);
    if (status != HEBB_OK)
        return status;
    HebbNode *names = hebb_sonata_list(&file, group, false);
    if (names->count == 0)
        hebb_warn("%s: there is nothing under %s", path, group);
    for (int64_t i = 0; i < names->count && status == HEBB_OK; i++)
        if (is_chosen(files, names->children[i]->text))
            status = add(circuit, &file, files, names->children[i]->text);
    hebb_node_free(names);
    hebb_h5_close(&file);
    return status;
}

static HebbStatus add_from_files(Circuit *circuit, const HebbNode *list, const char *group, Adder add) {
    HebbStatus status = HEBB_OK;
    for (int64_t i = 0; i < list->count && status == HEBB_OK; i++)
        status = add_from_file(circuit, list->children[i], group, add);
    return status;
}

/* The circuit's populations come first, and then any others of the job's. */
static HebbStatus add_circuit(Circuit *circuit, const HebbNode *files) {
    circuit->models = hebb_find(files, "models") ? hebb_get_string(files, "models") : NULL;
    const HebbStatus status = add_from_files(circuit, hebb_get(files, "nodes"), "/nodes", add_population);
    for (int64_t i = 0; i < circuit->own->count; i++) {
        const HebbNode *own = circuit->own->children[i], *name = hebb_find(own, "name");
        if (!name || !find_named(circuit->facts, name->text))
            hebb_node_add(circuit->populations, NULL, hebb_node_copy(own));
    }
    return status == HEBB_OK ? add_from_files(circuit, hebb_get(files, "edges"), "/edges", add_projection)
                             : status;
}

static HebbStatus complete(HebbNode *given) {
    HebbNode *network = hebb_find(given, "network"), *files = NULL;
    const HebbNode *key = hebb_find(network, "circuit");
    if (!key || !key->text || !*key->text)
        return HEBB_OK;
    Circuit circuit = {.own = copy_as_list(hebb_find(network, "populations"), key->place),
                       .populations = hebb_node_new(HEBB_NODE_LIST, key->place),
                       .projections = copy_as_list(hebb_find(network, "projections"), key->place),
                       .facts = hebb_node_new(HEBB_NODE_LIST, key->place)};
    char *path = hebb_path_beside(key->place.line > 0 ? key->place.file : NULL, key->text);
    HebbStatus status = hebb_circuit_config_read(path, &files);
    if (status == HEBB_OK)
        status = add_circuit(&circuit, files);
    hebb_node_add(network, "populations", circuit.populations);
    hebb_node_add(network, "projections", circuit.projections);
    hebb_node_remove(network, "circuit");
    hebb_node_free(circuit.own);
    hebb_node_free(circuit.facts);
    hebb_node_free(files);
    free(path);
    return status;
}

// clang-format off
static const HebbKey keys[] = {
    {"network.circuit", HEBB_KEY_PATH, .help = "A SONATA circuit config of point neurons, which gives `populations` and `projections`. One that the job lists under the same name adds its keys."},
};
// clang-format on

extern const HebbModel hebb_model_lif;

const HebbModel hebb_model_circuit = {
    .name = "circuit",
    .builds_on = &hebb_model_lif,
    .keys = {"SONATA circuits", keys, HEBB_COUNT(keys), complete},
};
