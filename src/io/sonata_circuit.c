#include "io/sonata_circuit.h"

#include <string.h>

#include "base/files.h"
#include "config/print.h"
#include "io/sonata.h"
#include "network/projection.h"

#define MARK "\"written_by\""

enum { NODE_TYPES, EDGE_TYPES, CONFIG, FILES };

static bool is_virtual(const HebbCellModel *model) {
    return model->advance && model->receptors == 0;
}

/* ---- Tables of types: a list of groups becomes columns that are set apart by spaces ---- */

static void put_field(HebbText *table, const HebbNode *value) {
    if (value && value->text) {
        const bool is_quoted = strpbrk(value->text, " \",;\t\n");
        hebb_text_append(table, "\"", is_quoted);
        for (const char *at = value->text; *at; at++)
            hebb_text_append(table, *at == '"' ? "\"\"" : at, *at == '"' ? 2 : 1);
        hebb_text_append(table, "\"", is_quoted);
        return;
    }
    char *number = value ? hebb_print_value(value) : NULL;
    hebb_text_format(table, "%s", number ? number : "NULL");
    free(number);
}

/* `header` has the first columns, each with its name as its text. Frees it, and the rows. */
static char *print_table(HebbNode *header, HebbNode *rows) {
    HebbText table = {0};
    for (int64_t r = 0; r < rows->count; r++)
        for (int64_t i = 0; i < rows->children[r]->count; i++)
            hebb_add_string(header, rows->children[r]->children[i]->name,
                            rows->children[r]->children[i]->name);
    for (int64_t r = -1; r < rows->count; r++)
        for (int64_t i = 0; i < header->count; i++) {
            put_field(&table, hebb_member(r < 0 ? header : rows->children[r], header->children[i]->name));
            hebb_text_append(&table, i + 1 < header->count ? " " : "\n", 1);
        }
    hebb_node_free(header);
    hebb_node_free(rows);
    return table.data;
}

static HebbNode *start_header(const char *id) {
    HebbNode *header = hebb_node_new(HEBB_NODE_GROUP, (HebbPlace){0});
    hebb_add_string(header, id, id);
    return header;
}

static void add_parameter(HebbNode *row, const char *name, const HebbNode *value) {
    const bool is_range =
        value->kind == HEBB_NODE_LIST && value->count == 2 && value->children[0]->kind == HEBB_NODE_NUMBER;
    for (int64_t i = 0; (is_range || value->kind == HEBB_NODE_GROUP) && i < value->count; i++) {
        char *inner = hebb_format("%s_%s", name,
                                  is_range ? (const char *[]){"low", "high"}[i] : value->children[i]->name);
        if (strcmp(inner + strlen(name), "_each") != 0)
            add_parameter(row, inner, value->children[i]);
        free(inner);
    }
    if (value->kind == HEBB_NODE_NUMBER || value->kind == HEBB_NODE_BOOL || value->kind == HEBB_NODE_STRING)
        hebb_node_add(row, name, hebb_node_copy(value));
}

/* A key of which each cell has its own value is left to the nodes' dynamics_params. */
static void add_node_type(HebbNode *rows, const HebbPlan *plan, int p, int64_t type) {
    const HebbCellModel *model = plan->cells[p].model;
    const HebbNode *keys = hebb_sonata_type_keys(plan, p, type);
    const char *parameters = plan->cells[p].parameters + (size_t)type * model->parameter_bytes;
    char *template = hebb_format("%s:%s", model->schema ? model->schema : "hebbsim", model->name);
    HebbNode *row = hebb_add_group(rows, NULL);
    hebb_add_int(row, "node_type_id", rows->count - 1);
    hebb_add_string(row, "population", plan->network.populations[p].name);
    hebb_add_string(row, "model_type", is_virtual(model) ? "virtual" : "point_neuron");
    if (!is_virtual(model))
        hebb_add_string(row, "model_template", template);
    for (int64_t i = 0; i < keys->count; i++) {
        const HebbNode *key = keys->children[i];
        if (strcmp(key->name, "model") != 0 && (key->kind == HEBB_NODE_NUMBER || !model->parameter_field ||
                                                model->parameter_field(parameters, key->name) < 0))
            add_parameter(row, key->name, key);
    }
    free(template);
}

static char *print_node_types(const HebbPlan *plan) {
    HebbNode *rows = hebb_node_new(HEBB_NODE_LIST, (HebbPlace){0});
    for (int p = 0; p < plan->network.population_count; p++)
        for (int64_t type = 0; type <= plan->cells[p].variant_count; type++)
            add_node_type(rows, plan, p, type);
    return print_table(start_header("node_type_id"), rows);
}

static char *print_edge_types(const HebbNetwork *network) {
    HebbNode *rows = hebb_node_new(HEBB_NODE_LIST, (HebbPlace){0});
    for (int64_t i = 0; i < hebb_sonata_edge_populations(network); i++) {
        const HebbSonataEdges edges = hebb_sonata_edges(network, i);
        HebbNode *row = hebb_add_group(rows, NULL);
        hebb_add_int(row, "edge_type_id", i);
        hebb_add_string(row, "population", edges.name);
        hebb_add_string(row, "model_template", "static_synapse");
        const HebbNode *short_term =
            edges.projection ? hebb_find(edges.projection->given, "short_term") : NULL;
        if (short_term)
            add_parameter(row, "short_term", short_term);
        if (edges.projection && edges.projection->learning_rule)
            hebb_add_string(row, "learning_rule", edges.projection->learning_rule);
    }
    return print_table(start_header("edge_type_id"), rows);
}

/* ---- The config ---- */

static void add_file(HebbNode *entry, const char *key, const char *path) {
    char *relative = hebb_format("$BASE_DIR/%s", basename(path));
    hebb_add_string(entry, key, relative);
    free(relative);
}

static char *print_config(const HebbPlan *plan, const char *export_path, char *const paths[FILES]) {
    const HebbNetwork *network = &plan->network;
    HebbNode *config = hebb_node_new(HEBB_NODE_GROUP, (HebbPlace){0});
    hebb_add_string(config, "written_by", "hebbsim " HEBB_VERSION);
    hebb_add_string(hebb_add_group(config, "manifest"), "$BASE_DIR", ".");
    HebbNode *networks = hebb_add_group(config, "networks"),
             *nodes = hebb_add_group(hebb_add_list(networks, "nodes"), NULL),
             *edge_files = hebb_add_list(networks, "edges");
    add_file(nodes, "nodes_file", export_path);
    add_file(nodes, "node_types_file", paths[NODE_TYPES]);
    HebbNode *populations = hebb_add_group(nodes, "populations");
    for (int p = 0; p < network->population_count; p++)
        hebb_add_string(hebb_add_group(populations, network->populations[p].name), "type",
                        is_virtual(plan->cells[p].model) ? "virtual" : "point_neuron");
    if (hebb_sonata_edge_populations(network) > 0) {
        HebbNode *edges = hebb_add_group(edge_files, NULL);
        add_file(edges, "edges_file", export_path);
        add_file(edges, "edge_types_file", paths[EDGE_TYPES]);
        populations = hebb_add_group(edges, "populations");
    }
    for (int64_t i = 0; i < hebb_sonata_edge_populations(network); i++)
        hebb_add_string(hebb_add_group(populations, hebb_sonata_edges(network, i).name), "type", "chemical");
    char *text = hebb_print_json(config);
    hebb_node_free(config);
    return text;
}

static bool is_ours(const char *config_path) {
    char start[64] = {0};
    FILE *file = fopen(config_path, "r");
    const bool has_mark = file && fread(start, 1, sizeof start - 1, file) > 0 && strstr(start, MARK) &&
                          strstr(start, "hebbsim");
    if (file)
        fclose(file);
    return has_mark;
}

HebbStatus hebb_circuit_files_write(const HebbPlan *plan, const char *export_path, bool replaces) {
    static const char *const endings[FILES] = {"node_types.csv", "edge_types.csv", "circuit_config.json"};
    const char *dot = strrchr(basename(export_path), '.');
    const int stem = (int)(dot ? (size_t)(dot - export_path) : strlen(export_path));
    char *paths[FILES];
    const char *taken = NULL;
    for (int i = 0; i < FILES; i++)
        if (hebb_exists(paths[i] = hebb_format("%.*s_%s", stem, export_path, endings[i])))
            taken = paths[i];
    const bool may_write = replaces || !taken || is_ours(paths[CONFIG]);
    if (!may_write)
        hebb_warn("%s already exists, so the export has no tables of types and no circuit config; add "
                  "--force to replace it",
                  taken);
    char *texts[FILES] = {print_node_types(plan), print_edge_types(&plan->network),
                          print_config(plan, export_path, paths)};
    HebbStatus status = HEBB_OK;
    for (int i = 0; i < FILES; i++) {
        if (may_write && status == HEBB_OK)
            status = hebb_replace_file(paths[i], texts[i]);
        free(texts[i]);
        free(paths[i]);
    }
    return status;
}
