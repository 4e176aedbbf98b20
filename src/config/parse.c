#include "config/parse.h"

#include <libconfig.h>
#include <string.h>
#include <strings.h>

#include "config/decode.h"
#include "config/limits.h"
#include "config/scan.h"

/* What libconfig reads. Line i holds token i, and a value is just its token's number. Every array is made a
 * list, which may hold anything, so a ] is sure to be refused. */
static char *spell_tokens(const HebbTokens *tokens) {
    HebbText text = {0};
    hebb_text_append(&text, "", 0);
    for (int i = 1; tokens->items[i].kind != HEBB_TOKEN_END; i++) {
        const HebbToken *token = &tokens->items[i];
        if (token->is_misplaced)
            hebb_text_format(&text, "]\n");
        else if (token->kind == HEBB_TOKEN_KEY)
            hebb_text_format(&text, "%s\n", token->key);
        else if (token->kind == HEBB_TOKEN_VALUE)
            hebb_text_format(&text, "%d\n", i);
        else
            hebb_text_format(&text, "%c\n",
                             token->kind == '['   ? '('
                             : token->kind == ']' ? ')'
                                                  : token->kind);
    }
    return text.data;
}

static const char *name_token(const HebbToken *token) {
    static const char kinds[] = {HEBB_TOKEN_KEY, HEBB_TOKEN_END, ';', ',', '=', ':', '}', '\0'};
    static const char *const names[] = {
        "another key", "the end of the text", "a semicolon", "a comma", "=", ":", "}"};
    if (token->kind == HEBB_TOKEN_VALUE && token->value->kind != HEBB_NODE_TABLE)
        return token->value->text                     ? "quoted text"
               : token->value->kind == HEBB_NODE_BOOL ? "a word"
                                                      : "a number";
    const char *kind = strchr(kinds, token->kind);
    return kind ? names[kind - kinds] : "an opening bracket";
}

/* The innermost bracket that is open at a token. */
static const HebbToken *find_opener(const HebbToken *token) {
    for (int depth = 1; depth > 0;) {
        token--;
        depth += (strchr("}])", token->kind) != NULL) - (strchr("{[(", token->kind) != NULL);
    }
    return token;
}

/* libconfig says only "syntax error". */
static HebbStatus explain_refusal(const HebbTokens *tokens, const HebbToken *token) {
    const HebbToken *opener = find_opener(token), *before = token - 1, *key = before;
    while (key > tokens->items && key->kind != HEBB_TOKEN_KEY)
        key--;
    const HebbPlace place = hebb_token_place(token);
    const long long opened = opener->line;
    const char closer = hebb_closing_bracket(opener->kind), *found = name_token(token);
    const bool in_list = closer != '}', closes_wrongly = token->is_misplaced && strchr("}])", token->kind);
    if (token->kind == HEBB_TOKEN_END && opener > tokens->items)
        return hebb_fail_at(hebb_token_place(opener), "syntax error: this bracket is never closed; add a %c",
                            closer);
    if (closes_wrongly && opener == tokens->items)
        return hebb_fail_at(place, "syntax error: this %c closes nothing; remove it", token->kind);
    if (closes_wrongly)
        return hebb_fail_at(
            place, "syntax error: found %c, but the bracket of line %lld is still open; close it with %c",
            token->kind, opened, closer);
    if (in_list && token->kind == HEBB_TOKEN_KEY)
        return hebb_fail_at(
            place, "syntax error: the key \"%.63s\" is inside a list; close the list, or put the key in { }",
            token->key);
    if (in_list && token->kind == ';')
        return hebb_fail_at(
            place,
            "syntax error: found ; in the list of line %lld; put commas between items, and close it with %c",
            opened, closer);
    if (before->kind == HEBB_TOKEN_KEY)
        return hebb_fail_at(place, "syntax error: found %s after \"%.63s\"; write key = value;", found,
                            before->key);
    if (strchr(in_list ? "[(," : "=:", before->kind))
        return hebb_fail_at(place, "syntax error: found %s where \"%.63s\" needs a value; add one", found,
                            key->key);
    if (in_list)
        return hebb_fail_at(
            place, "syntax error: found %s straight after another item; put a comma between them", found);
    return hebb_fail_at(
        place, "syntax error: found %s where a key should be; write key = value; and put lists in [ ]",
        found);
}

/* Takes the values out of the tokens. */
static HebbNode *convert(HebbTokens *tokens, const config_setting_t *setting) {
    const HebbPlace place = hebb_token_place(&tokens->items[config_setting_source_line(setting)]);
    if (config_setting_is_scalar(setting)) {
        HebbToken *token = &tokens->items[config_setting_get_int(setting)];
        HebbNode *value = token->value;
        token->value = NULL;
        value->place = place;
        return value;
    }
    HebbNode *node =
        hebb_node_new(config_setting_is_group(setting) ? HEBB_NODE_GROUP : HEBB_NODE_LIST, place);
    for (int i = 0; i < config_setting_length(setting); i++) {
        const config_setting_t *child = config_setting_get_elem(setting, (unsigned)i);
        hebb_node_add(node, config_setting_name(child), convert(tokens, child));
    }
    return node;
}

/* Closes the file. Of the scan's faults and libconfig's, the earlier is told, since it may have caused the
 * other. */
static HebbStatus parse_stream(FILE *file, const char *name, bool numbered, HebbNode **root) {
    HebbTokens tokens;
    HebbStatus status = hebb_scan(file, name, numbered, &tokens);
    char *text = spell_tokens(&tokens);
    config_t config;
    config_init(&config);
    const bool is_read = config_read_string(&config, text);
    if (is_read && status == HEBB_OK) {
        *root = convert(&tokens, config_root_setting(&config));
        (*root)->place = (HebbPlace){hebb_intern(name), 0};
    } else if (!is_read && (status == HEBB_OK || config_error_line(&config) < tokens.first_faulty)) {
        const HebbToken *refused = &tokens.items[config_error_line(&config)];
        status = strstr(config_error_text(&config), "duplicate")
                     ? hebb_fail_at(hebb_token_place(refused),
                                    "duplicate key: it is already set in this group; keep one of the two")
                     : explain_refusal(&tokens, refused);
    }
    config_destroy(&config);
    free(text);
    hebb_tokens_free(&tokens);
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

HebbStatus hebb_parse_keys(const char *text, const char *name, HebbNode **group) {
    *group = NULL;
    return parse_stream(open_memory(text, strlen(text)), name, false, group);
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

/* A job may write a list of one as just its item. */
static HebbNode *as_list(HebbNode *group, const char *name, HebbNode *member) {
    if (member->kind == HEBB_NODE_LIST || member->kind == HEBB_NODE_TABLE)
        return member;
    HebbNode *list = hebb_node_new(HEBB_NODE_LIST, member->place);
    hebb_node_add(list, NULL, hebb_node_copy(member));
    return hebb_node_add(group, name, list);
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
        if (child && node->kind == HEBB_NODE_GROUP && next && !next[strspn(next, "0123456789")])
            child = as_list(node, part, child);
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
    /* Curly quotes, dashes and spaces. */
    const bool is_general_punctuation = strncmp(rest, "\xe2\x80", 2) == 0;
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
