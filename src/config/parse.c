#include "config/parse.h"

#include <libconfig.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "config/decode.h"
#include "config/limits.h"
#include "config/scan.h"

static HebbPlace place_of_line(const HebbScanned *scanned, int64_t line) {
    return scanned->lines[hebb_max(0, hebb_min(line, scanned->line_count) - 1)];
}

static HebbNode *convert(const HebbScanned *scanned, const config_setting_t *setting) {
    const char *tagged = config_setting_get_string(setting);
    if (tagged && tagged[0] == HEBB_TAG_TABLE)
        return hebb_node_copy(scanned->table);
    HebbNode *node =
        hebb_node_new(HEBB_NODE_LIST, place_of_line(scanned, config_setting_source_line(setting)));
    if (config_setting_type(setting) == CONFIG_TYPE_BOOL) {
        node->kind = HEBB_NODE_BOOL;
        node->number.whole = config_setting_get_bool(setting);
    } else if (tagged) {
        node->kind = tagged[0] == HEBB_TAG_NUMBER ? HEBB_NODE_NUMBER : HEBB_NODE_STRING;
        if (node->kind == HEBB_NODE_NUMBER)
            hebb_number_parse(tagged + 1, &node->number);
        else
            node->text = hebb_copy_string(tagged + 1);
    } else {
        node->kind = config_setting_is_group(setting) ? HEBB_NODE_GROUP : HEBB_NODE_LIST;
        for (int i = 0; i < config_setting_length(setting); i++) {
            const config_setting_t *child = config_setting_get_elem(setting, (unsigned)i);
            hebb_node_add(node, config_setting_name(child), convert(scanned, child));
        }
    }
    return node;
}

static HebbStatus parse_scanned(const HebbScanned *scanned, HebbNode **root) {
    config_t config;
    config_init(&config);
    HebbStatus status = HEBB_OK;
    if (config_read_string(&config, scanned->text.data)) {
        *root = convert(scanned, config_root_setting(&config));
    } else {
        const char *problem = config_error_text(&config);
        status = hebb_fail_at(place_of_line(scanned, config_error_line(&config)), "%s",
                              strstr(problem, "duplicate")
                                  ? "duplicate key: it is already set in this group; keep one of the two"
                                  : problem);
    }
    config_destroy(&config);
    return status;
}

/* Closes the file. */
static HebbStatus parse_stream(FILE *file, const char *name, bool numbered, HebbNode **root) {
    HebbScanned scanned = {0};
    HebbStatus status = hebb_scan(file, name, numbered, &scanned);
    if (status == HEBB_OK)
        status = parse_scanned(&scanned, root);
    if (*root)
        (*root)->place = (HebbPlace){hebb_intern(name), 0};
    hebb_scanned_free(&scanned);
    fclose(file);
    return status;
}

static FILE *open_memory(const char *text, size_t length) {
    FILE *file = length > 0 ? fmemopen((void *)text, length, "rb") : fmemopen((void *)"\n", 1, "rb");
    if (!file)
        hebb_fatal("out of memory");
    return file;
}

HebbStatus hebb_parse_file(const char *path, HebbNode **root) {
    FILE *file;
    *root = NULL;
    const HebbStatus status = hebb_open_text(path, &file);
    return status == HEBB_OK ? parse_stream(file, path, true, root) : status;
}

HebbStatus hebb_parse_text(const char *text, size_t length, const char *name, HebbNode **root) {
    *root = NULL;
    return parse_stream(open_memory(text, length), name, true, root);
}

static HebbStatus parse_as_key(const char *key, const char *text, const char *name, HebbNode **value) {
    char *setting = hebb_format("%s = %s", key, text);
    HebbNode *root = NULL;
    HebbStatus status = parse_stream(open_memory(setting, strlen(setting)), name, false, &root);
    if (root && root->count != 1)
        status = hebb_fail(HEBB_BAD_INPUT, "%s: give just one value", name);
    *value = root && status == HEBB_OK ? hebb_node_copy(root->children[0]) : NULL;
    hebb_node_free(root);
    free(setting);
    return status;
}

HebbStatus hebb_parse_value(const char *text, const char *name, HebbNode **value) {
    return parse_as_key("value", text, name, value);
}

static HebbStatus set_item(HebbNode *list, const char *path, const char *index, HebbNode *value) {
    HebbNode *old = hebb_find(list, index);
    if (!old)
        return hebb_fail_at(value->place,
                            "cannot set %s: there is no item \"%s\" in a list of %lld; count from 0", path,
                            index, (long long)list->count);
    list->children[strtoll(index, NULL, 10)] = value;
    hebb_node_free(old);
    return HEBB_OK;
}

HebbStatus hebb_set_value(HebbNode *root, const char *path, HebbNode *value) {
    char *parts = hebb_copy_string(path), *rest = NULL;
    const char *part = strtok_r(parts, ".[]", &rest);
    HebbStatus status =
        part ? HEBB_OK : hebb_fail_at(value->place, "the key is missing; write path.to.key=value");
    HebbNode *node = root;
    for (int depth = 0; part && status == HEBB_OK; depth++) {
        const char *next = strtok_r(NULL, ".[]", &rest);
        HebbNode *child = hebb_find(node, part);
        if (depth > HEBB_MAX_NESTING || (node->kind != HEBB_NODE_GROUP && node->kind != HEBB_NODE_LIST))
            status = hebb_fail_at(value->place, "cannot set %s: \"%s\" is not inside a group or a list", path,
                                  part);
        else if (node->kind == HEBB_NODE_LIST && (!next || !child))
            status = set_item(node, path, part, value);
        else if (!next)
            hebb_node_add(node, part, value);
        else
            node = child ? child : hebb_node_add(node, part, hebb_node_new(HEBB_NODE_GROUP, value->place));
        part = next;
    }
    if (status != HEBB_OK)
        hebb_node_free(value);
    free(parts);
    return status;
}

/* Anything that is not meant as a number, a truth value, a list, a group or quoted text. */
static bool is_bare_text(const char *text) {
    HebbNumber number;
    if (!*text || strchr("\"[({", *text) || strcasecmp(text, "true") == 0 || strcasecmp(text, "false") == 0)
        return false;
    if (hebb_number_parse(text, &number) != HEBB_NUMBER_MALFORMED || !text[strspn(text, "0123456789+,.; ")])
        return false;
    const char *rest = text + strspn(text, "0123456789+,.");
    const bool is_general_punctuation =
        strncmp(rest, "\xe2\x80", 2) == 0; /* curly quotes, dashes and spaces */
    return !is_general_punctuation && strncmp(text, "\u2212", 3) != 0 && strncmp(rest, "\u00a0", 2) != 0 &&
           *text != '-';
}

static char *trimmed(const char *text, size_t length) {
    for (; length > 0 && *text == ' '; length--)
        text++;
    while (length > 0 && text[length - 1] == ' ')
        length--;
    return hebb_format("%.*s", (int)length, text);
}

HebbStatus hebb_apply_setting(HebbNode *root, const char *setting) {
    const char *equals = strchr(setting, '=');
    if (!equals)
        return hebb_fail(HEBB_BAD_INPUT, "--set %s: there is no value; write path.to.key=value", setting);
    if (memmem(setting, (size_t)(equals - setting), "\u00a0", 2))
        return hebb_fail(HEBB_BAD_INPUT, "--set %.100s: found a no-break space; use an ordinary space",
                         setting);
    char *path = trimmed(setting, (size_t)(equals - setting)),
         *text = trimmed(equals + 1, strlen(equals + 1));
    char *name = hebb_format("--set %.100s", path);
    const char *leaf = strrchr(path, '.');
    HebbNode *value = NULL;
    HebbStatus status = HEBB_OK;
    if (is_bare_text(text)) {
        value = hebb_node_new(HEBB_NODE_STRING, (HebbPlace){hebb_intern(name), 0});
        value->text = hebb_copy_string(text);
    } else {
        status = parse_as_key(leaf && strcmp(leaf, ".values") == 0 ? "values" : "value", text, name, &value);
    }
    if (value)
        status = hebb_set_value(root, path, value);
    free(name);
    free(text);
    free(path);
    return status;
}
