#include "config/json.h"

#include <json-c/json.h>
#include <math.h>
#include <stdlib.h>

#include "config/decode.h"
#include "config/limits.h"

static void add_members(HebbNode *group, json_object *object);

static void add_value(HebbNode *parent, const char *name, json_object *value) {
    switch (json_object_get_type(value)) {
    case json_type_object:
        add_members(hebb_add_group(parent, name), value);
        break;
    case json_type_array: {
        HebbNode *list = hebb_add_list(parent, name);
        for (size_t i = 0; i < json_object_array_length(value); i++)
            add_value(list, NULL, json_object_array_get_idx(value, i));
        break;
    }
    case json_type_string:
        hebb_add_string(parent, name, json_object_get_string(value));
        break;
    case json_type_boolean:
        hebb_add_bool(parent, name, json_object_get_boolean(value));
        break;
    case json_type_int:
        hebb_add_int(parent, name, json_object_get_int64(value));
        break;
    default:
        hebb_add_real(parent, name, value ? json_object_get_double(value) : NAN);
    }
}

static void add_members(HebbNode *group, json_object *object) {
    json_object_iter member;
    json_object_object_foreachC(object, member) {
        add_value(group, member.key, member.val);
    }
}

HebbNode *hebb_json_read(const char *text) {
    json_object *object = text ? json_tokener_parse(text) : NULL;
    HebbNode *root = NULL;
    if (json_object_is_type(object, json_type_object)) {
        root = hebb_node_new(HEBB_NODE_GROUP, (HebbPlace){0});
        add_members(root, object);
    }
    json_object_put(object);
    return root;
}

static HebbStatus fail_json(const char *path, const HebbText *text, json_tokener *tokener) {
    const enum json_tokener_error error = json_tokener_get_error(tokener);
    HebbPlace place = {hebb_intern(path), 1};
    for (int64_t i = 0; i < text->length && i < (int64_t)json_tokener_get_parse_end(tokener); i++)
        place.line += text->data[i] == '\n';
    return hebb_fail_at(place, "this is not a JSON object: %s; correct it",
                        error == json_tokener_success ? "it must be one group in { }"
                                                      : json_tokener_error_desc(error));
}

HebbStatus hebb_json_read_file(const char *path, HebbNode **root) {
    FILE *file;
    *root = NULL;
    HebbStatus status = hebb_open_text(path, &file);
    if (status != HEBB_OK)
        return status;
    HebbDecoder decoder = hebb_decoder_start(file);
    HebbText text = {0};
    hebb_text_append(&text, "", 0);
    for (int byte; text.length <= HEBB_MAX_JSON_BYTES && (byte = hebb_decoder_next(&decoder)) > 0;)
        hebb_text_append(&text, &(char){(char)byte}, 1);
    hebb_decoder_close(&decoder);
    json_tokener *tokener = json_tokener_new();
    json_object *object = json_tokener_parse_ex(tokener, text.data, (int)text.length + 1);
    if (text.length > HEBB_MAX_JSON_BYTES)
        status = hebb_fail(HEBB_BAD_INPUT,
                           "%s: this is larger than the limit of 1 MiB for JSON; check the path", path);
    else if (json_object_is_type(object, json_type_object))
        add_members(*root = hebb_node_new(HEBB_NODE_GROUP, (HebbPlace){hebb_intern(path), 0}), object);
    else
        status = fail_json(path, &text, tokener);
    json_object_put(object);
    json_tokener_free(tokener);
    free(text.data);
    return status;
}
