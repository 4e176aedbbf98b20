#include "models/circuit/config.h"

#include <ctype.h>
#include <string.h>

#include "base/files.h"
#include "base/memory.h"
#include "config/json.h"

enum { MOST_SUBSTITUTIONS = 100, MOST_PATH_BYTES = 4096 };

typedef struct {
    const char *path;
    const HebbNode *manifest;
    bool has_moved; /* so that $BASE_DIR is the config's own folder, whatever the manifest says */
} Config;

/* NULL if the manifest does not define it. */
static const char *look_up(const Config *config, const char *name) {
    if (strcmp(name, "configdir") == 0 || (config->has_moved && strcmp(name, "BASE_DIR") == 0))
        return ".";
    for (int64_t i = 0; config->manifest && i < config->manifest->count; i++) {
        const HebbNode *entry = config->manifest->children[i];
        if (entry->name && strcmp(entry->name + (*entry->name == '$'), name) == 0)
            return entry->text;
    }
    return NULL;
}

/* Replaces the first $NAME or ${NAME}. */
static HebbStatus substitute(const Config *config, char **text) {
    const char *dollar = strchr(*text, '$'), *start = dollar + 1 + (dollar[1] == '{'), *end = start;
    while (isalnum((unsigned char)*end) || *end == '_')
        end++;
    char *name = hebb_format("%.*s", (int)(end - start), start);
    const char *value = look_up(config, name);
    const HebbStatus status =
        value ? HEBB_OK
              : hebb_fail(HEBB_BAD_INPUT, "%s: $%.60s is not in the manifest; define it there", config->path,
                          name);
    char *replaced =
        hebb_format("%.*s%s%s", (int)(dollar - *text), *text, value ? value : "", end + (*end == '}'));
    free(name);
    free(*text);
    *text = replaced;
    return status;
}

static HebbStatus expand(const Config *config, const char *written, char **path) {
    char *text = hebb_copy_string(written);
    HebbStatus status = HEBB_OK;
    for (int count = 0; status == HEBB_OK && strchr(text, '$'); count++)
        status = count < MOST_SUBSTITUTIONS && strlen(text) < MOST_PATH_BYTES
                     ? substitute(config, &text)
                     : hebb_fail(HEBB_BAD_INPUT,
                                 "%s: \"%.60s\" has no end; does the manifest define a name by itself?",
                                 config->path, written);
    for (char *slash = text; (slash = strchr(slash, '\\'));)
        *slash = '/';
    *path = hebb_path_beside(config->path, text);
    free(text);
    return status;
}

/* PyNN writes $BASE_DIR as it was given, from wherever it was run; and folders get moved. */
static HebbStatus add_path(const Config *config, const HebbNode *written, HebbNode *group, const char *name) {
    if (!written || !written->text || !*written->text)
        return HEBB_OK;
    char *path, *moved = NULL;
    HebbStatus status = expand(config, written->text, &path);
    if (status == HEBB_OK && !hebb_exists(path))
        status = expand(&(Config){config->path, config->manifest, true}, written->text, &moved);
    hebb_add_string(group, name, moved && hebb_exists(moved) ? moved : path);
    free(moved);
    free(path);
    return status;
}

static HebbStatus add_files(const Config *config, const HebbNode *entries, const char *file_key,
                            const char *types_key, HebbNode *list) {
    HebbStatus status = HEBB_OK;
    for (int64_t i = 0; i < hebb_item_count(entries) && status == HEBB_OK; i++) {
        const HebbNode *entry = hebb_item(entries, i), *enabled = hebb_find(entry, "enabled"),
                       *populations = hebb_find(entry, "populations");
        if (enabled && enabled->kind == HEBB_NODE_BOOL && !enabled->number.whole)
            continue;
        HebbNode *files = hebb_add_group(list, NULL);
        status = add_path(config, hebb_find(entry, file_key), files, "file");
        if (status == HEBB_OK)
            status = add_path(config, hebb_find(entry, types_key), files, "types");
        if (status == HEBB_OK && !hebb_find(files, "file"))
            status = hebb_fail(HEBB_BAD_INPUT, "%s: an entry under \"networks\" has no \"%s\"; add it",
                               config->path, file_key);
        if (populations && populations->kind == HEBB_NODE_GROUP && populations->count > 0)
            hebb_node_add(files, "populations", hebb_node_copy(populations));
    }
    return status;
}

static HebbStatus list_files(const Config *config, const HebbNode *root, HebbNode *files) {
    if (hebb_item_count(hebb_find(root, "networks.nodes")) == 0)
        return hebb_fail(HEBB_BAD_INPUT,
                         "%s: this lists no \"nodes\" under \"networks\"; give a SONATA circuit config",
                         config->path);
    if (hebb_item_count(hebb_find(root, "networks.gap_juncs")) > 0)
        hebb_warn("%s: its gap junctions are left out", config->path);
    if (hebb_find(root, "inputs") || hebb_find(root, "run"))
        hebb_warn("%s: only its network is read; give the inputs and the length of the run in the job",
                  config->path);
    HebbStatus status = add_files(config, hebb_find(root, "networks.nodes"), "nodes_file", "node_types_file",
                                  hebb_add_list(files, "nodes"));
    if (status == HEBB_OK)
        status = add_files(config, hebb_find(root, "networks.edges"), "edges_file", "edge_types_file",
                           hebb_add_list(files, "edges"));
    return status == HEBB_OK
               ? add_path(config, hebb_find(root, "components.point_neuron_models_dir"), files, "models")
               : status;
}

static HebbStatus read_config(const char *path, bool may_refer, HebbNode *files) {
    HebbNode *root;
    HebbStatus status = hebb_json_read_file(path, &root);
    const Config config = {path, hebb_find(root, "manifest"), false};
    const HebbNode *other = hebb_find(root, "network");
    if (status == HEBB_OK && may_refer && other && other->text && *other->text &&
        !hebb_find(root, "networks")) {
        status = add_path(&config, other, files, "circuit");
        if (status == HEBB_OK)
            status = read_config(hebb_get_string(files, "circuit"), false, files);
    } else if (status == HEBB_OK) {
        status = list_files(&config, root, files);
    }
    hebb_node_free(root);
    return status;
}

HebbStatus hebb_circuit_config_read(const char *path, HebbNode **files) {
    *files = hebb_node_new(HEBB_NODE_GROUP, (HebbPlace){0});
    return read_config(path, true, *files);
}
