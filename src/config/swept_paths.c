#include "config/swept_paths.h"

#include <string.h>

#include "base/files.h"
#include "base/memory.h"
#include "config/keys.h"

/* The last two take a list, or else the path of a file that holds it. */
static bool takes_path(const char *path) {
    const HebbKey *key = hebb_key_find(path);
    return key && (key->type == HEBB_KEY_PATH || strcmp(key->path, "network.compounds") == 0 ||
                   strcmp(key->path, "network.names") == 0);
}

/* `value` is for the key at `path`, and may be a whole group. */
static void anchor(HebbNode *value, const char *path) {
    if (value->text && *value->text && takes_path(path)) {
        char *given = value->text;
        value->text = hebb_path_beside(value->place.line > 0 ? value->place.file : NULL, given);
        free(given);
    }
    const HebbKey *key = value->count > 0 ? hebb_key_find(path) : NULL;
    const bool is_lone = key && key->type == HEBB_KEY_LIST && value->kind == HEBB_NODE_GROUP;
    for (int64_t i = 0; i < value->count; i++) {
        const char *name = value->children[i]->name;
        char *member = hebb_format("%s%s.%s", path, is_lone ? ".0" : "", name ? name : "0");
        anchor(value->children[i], member);
        free(member);
    }
}

static void anchor_axis(const HebbNode *keys, const HebbNode *values) {
    const int64_t key_count = hebb_item_count(keys);
    for (int64_t i = 0; i < hebb_item_count(values); i++) {
        const HebbNode *point = hebb_item(values, i);
        for (int64_t k = 0; k < hebb_min(key_count, key_count > 1 ? hebb_item_count(point) : 1); k++)
            if (hebb_item(keys, k)->text)
                anchor((HebbNode *)(key_count > 1 ? hebb_item(point, k) : point), hebb_item(keys, k)->text);
    }
}

void hebb_anchor_swept_paths(HebbNode *root) {
    const HebbNode *axes = hebb_find(root, "sweep");
    for (int64_t i = 0; i < hebb_item_count(axes); i++)
        anchor_axis(hebb_get(axes->children[i], "key"), hebb_find(axes->children[i], "values"));
}
