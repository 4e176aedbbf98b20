#include "config/input_file.h"

HebbAnswer hebb_answer(const HebbNode *group, const char *key) {
    return !hebb_find(group, key) ? HEBB_UNSAID : hebb_get_bool(group, key) ? HEBB_YES : HEBB_NO;
}

static const char *text_or_null(const HebbNode *group, const char *key) {
    return hebb_find(group, key) ? hebb_get_string(group, key) : NULL;
}

HebbInputFile hebb_input_file_read(const HebbNode *group, const char *key) {
    const HebbNode *path = hebb_find(group, key);
    if (!path)
        return (HebbInputFile){0};
    const int64_t first_id = hebb_int_or(group, "first_id", 0);
    return (HebbInputFile){
        .path = path->text,
        .place = path->place,
        .population = text_or_null(group, "population"),
        .edge_types = text_or_null(group, "edge_types"),
        .columns = hebb_find(group, "columns"),
        .has_header = hebb_answer(group, "header"),
        .is_undirected = hebb_answer(group, "undirected"),
        .first_ids = {first_id, hebb_int_or(group, "first_target_id", first_id)},
        .weight_scale = hebb_real_or(group, "weight_scale", 1),
    };
}
