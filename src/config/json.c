#include "config/json.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"

enum { DEEPEST = 64, LONGEST_NUMBER = 63 };

static bool take(const char **at, const char *token) {
    *at += strspn(*at, " \t\r\n");
    if (strncmp(*at, token, strlen(token)) != 0)
        return false;
    *at += strlen(token);
    return true;
}

/* The printer escapes only quotes, backslashes and single bytes. */
static bool read_escape(const char **at, char *byte) {
    const char *text = *at;
    if (text[0] == '"' || text[0] == '\\') {
        *byte = *(*at)++;
        return true;
    }
    if (strncmp(text, "u00", 3) != 0 || !isxdigit((unsigned char)text[3]) ||
        !isxdigit((unsigned char)text[4]))
        return false;
    *byte = (char)strtol((char[]){text[3], text[4], '\0'}, NULL, 16);
    *at += 5;
    return true;
}

static char *read_string(const char **at) {
    if (!take(at, "\""))
        return NULL;
    HebbText text = {0};
    hebb_text_append(&text, "", 0);
    for (char byte; (byte = **at) != '\0';) {
        ++*at;
        if (byte == '"')
            return text.data;
        if (byte == '\\' && !read_escape(at, &byte))
            break;
        hebb_text_append(&text, &byte, 1);
    }
    free(text.data);
    return NULL;
}

static bool read_number(const char **at, HebbNumber *number) {
    char digits[LONGEST_NUMBER + 1] = {0};
    const size_t length = strspn(*at, "+-.0123456789eE");
    if (length == 0 || length > LONGEST_NUMBER)
        return false;
    memcpy(digits, *at, length);
    *at += length;
    return hebb_number_parse(digits, number) == HEBB_NUMBER_OK;
}

static bool read_value(const char **at, HebbNode *parent, const char *name, int depth);

static bool read_members(const char **at, HebbNode *node, int depth) {
    const bool is_group = node->kind == HEBB_NODE_GROUP;
    const char *end = is_group ? "}" : "]";
    if (take(at, end))
        return true;
    bool is_read = depth < DEEPEST;
    do {
        char *name = is_group ? read_string(at) : NULL;
        is_read = is_read && (!is_group || (name && take(at, ":"))) && read_value(at, node, name, depth + 1);
        free(name);
    } while (is_read && take(at, ","));
    return is_read && take(at, end);
}

static bool read_value(const char **at, HebbNode *parent, const char *name, int depth) {
    if (take(at, "{"))
        return read_members(at, hebb_add_group(parent, name), depth);
    if (take(at, "["))
        return read_members(at, hebb_add_list(parent, name), depth);
    if (take(at, "true"))
        return hebb_add_bool(parent, name, true);
    if (take(at, "false"))
        return hebb_add_bool(parent, name, false);
    if (take(at, "null"))
        return hebb_add_real(parent, name, NAN);
    if (**at != '"')
        return read_number(at, &hebb_add_int(parent, name, 0)->number);
    char *text = read_string(at);
    const bool is_read = text && hebb_add_string(parent, name, text);
    free(text);
    return is_read;
}

HebbNode *hebb_json_read(const char *text) {
    HebbNode *root = hebb_node_new(HEBB_NODE_GROUP, (HebbPlace){0});
    if (text && take(&text, "{") && read_members(&text, root, 0))
        return root;
    hebb_node_free(root);
    return NULL;
}
