#include "config/json.h"

#include <json-c/json.h>
#include <math.h>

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
