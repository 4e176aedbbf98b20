
#include <pthread.h>
#include <string.h>

#include "config/model.h"

static HebbKey *table;
static int64_t table_rows;

/* These strings last as long as the table, which is as long as the process. */
static const char *join(const char *words, const char *more) {
    char *joined = hebb_format("%s%s%s", words, *words && words[strlen(words) - 1] != '=' ? " " : "", more);
    const char *kept = hebb_intern(joined);
    free(joined);
    return kept;
}

static void add_section(const HebbKeySection *section) {
    table = hebb_reallocate(table, table_rows + (int64_t)section->count, sizeof *table);
    for (const HebbKey *key = section->keys; key < section->keys + section->count; key++) {
        HebbKey *row = table;
        while (row < table + table_rows && !(key->extends && strcmp(row->path, key->path) == 0))
            row++;
        if (row == table + table_rows) {
            table[table_rows++] = *key;
            continue;
        }
        row->choices = key->choices ? join(row->choices, key->choices) : row->choices;
        row->when = key->when ? join(row->when, strchr(key->when, '=') + 1) : row->when;
        row->fallback = key->fallback ? key->fallback : row->fallback;
    }
}

/* The models come last, so that their keys can depend on any of the common ones. */
static void build_table(void) {
    for (const HebbKeySection *const *section = hebb_common_keys; *section; section++)
        add_section(*section);
    for (const HebbModel *const *model = hebb_models; *model; model++)
        add_section(&(*model)->keys);
}

HebbStatus hebb_keys_complete(HebbNode *given) {
    HebbStatus status = HEBB_OK;
    for (const HebbModel *const *model = hebb_models; *model && status == HEBB_OK; model++)
        if ((*model)->keys.complete)
            status = (*model)->keys.complete(given);
    return status;
}

const HebbKey *hebb_key_table(int64_t *count) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, build_table);
    *count = table_rows;
    return table;
}

/* "stimuli[0].start" and "stimuli.0.start" become "stimuli[].start". */
static char *table_path(const char *path) {
    HebbText text = {0};
    hebb_text_append(&text, "", 0);
    for (path += strspn(path, ".[]"); *path; path += strspn(path, ".[]")) {
        const size_t length = strcspn(path, ".[]");
        if (strspn(path, "0123456789") == length)
            hebb_text_format(&text, "[]");
        else
            hebb_text_format(&text, "%s%.*s", text.length > 0 ? "." : "", (int)length, path);
        path += length;
    }
    return text.data;
}

const HebbKey *hebb_key_find(const char *path) {
    static const char variant[] = "cell.variants[].";
    char *wanted = table_path(path);
    const char *varied = strncmp(wanted, variant, strlen(variant)) == 0 ? wanted + strlen(variant) : NULL;
    const HebbKey *found = NULL;
    int64_t count;
    for (const HebbKey *keys = hebb_key_table(&count), *key = keys; !found && key < keys + count; key++)
        if (strcmp(key->path, wanted) == 0 ||
            (varied && key->per_primitive && strcmp(key->path + strlen("cell."), varied) == 0))
            found = key;
    for (const HebbKey *key = table; !found && key < table + count; key++) {
        if (!key->like || strncmp(wanted, key->path, strlen(key->path)) != 0)
            continue;
        char *same = hebb_format("%s%s", key->like, wanted + strlen(key->path));
        found = hebb_key_find(same);
        free(same);
    }
    free(wanted);
    return found;
}

static char *describe_choices(const char *choices) {
    HebbText text = {0};
    while (*choices) {
        const size_t length = strcspn(choices, " ");
        const char *joint = text.length == 0 ? "" : choices[length] ? ", " : " or ";
        hebb_text_format(&text, "%s\"%.*s\"", joint, (int)length, choices);
        choices += length + (choices[length] == ' ');
    }
    return text.data;
}

/* A choice for which a group may stand, whose `rule` has more choices. */
static char *describe_choice_or_group(const HebbKey *key) {
    char *path = hebb_format("%s.rule", key->path);
    const HebbKey *rule = hebb_key_table(&(int64_t){0});
    while (strcmp(rule->path, path) != 0)
        rule++;
    char *choices = describe_choices(key->choices), *rules = describe_choices(rule->choices);
    char *text = hebb_format("%s; or a group, { rule = RULE; }, where RULE is %s", choices, rules);
    free(rules);
    free(choices);
    free(path);
    return text;
}

char *hebb_key_describe(const HebbKey *key) {
    /* NULL for a number, whose range is told. */
    static const char *const phrases[] = {
        [HEBB_KEY_GROUP] = "a group in { }",
        [HEBB_KEY_LIST] = "a list of groups, ( { }, { } )",
        [HEBB_KEY_SPAN] = "whole numbers [first, last], counted from 0",
        [HEBB_KEY_BOOL] = "true or false",
        [HEBB_KEY_STRING] = "text in quotes",
        [HEBB_KEY_STRINGS] = "a list of texts in quotes",
        [HEBB_KEY_PATH] = "a path in quotes",
        [HEBB_KEY_PRIMITIVES] = "primitives, such as [0, 1], \"2-9\" or \"all\"",
        [HEBB_KEY_ANY] = "as described",
    };
    if (key->choices)
        return key->or_group ? describe_choice_or_group(key) : describe_choices(key->choices);
    if (phrases[key->type])
        return hebb_copy_string(phrases[key->type]);
    return hebb_format("a %snumber from %s to %s%s", key->type == HEBB_KEY_INT ? "whole " : "",
                       hebb_show_real(key->low).text, hebb_show_real(key->high).text,
                       key->type == HEBB_KEY_WEIGHT || key->type == HEBB_KEY_DRAWN ? ", or [low, high]" : "");
}

static void print_row(HebbText *page, const HebbKey *key) {
    char *values = hebb_key_describe(key);
    const bool has_default = key->fallback && key->type != HEBB_KEY_GROUP;
    hebb_text_format(page, "| `%s` | %s | ", key->path, values);
    if (has_default)
        hebb_text_format(page, "`%s`", key->fallback);
    hebb_text_format(page, "%s | %s", key->required && !has_default ? "required" : "", key->help);
    if (key->when) {
        const char *equals = strchr(key->when, '='), *path = key->when + (key->when[0] == '.');
        char *choices = describe_choices(equals + 1);
        hebb_text_format(page, " Only where `%.*s` is %s.", (int)(equals - path), path, choices);
        free(choices);
    }
    if (key->with || key->without)
        hebb_text_format(page, " Only %s `%s`.", key->with ? "with" : "without",
                         key->with ? key->with : key->without);
    hebb_text_format(page, "%s |\n", key->per_primitive ? " May differ by primitive." : "");
    free(values);
}

static void print_section(HebbText *page, const HebbKeySection *section, bool is_common) {
    hebb_text_format(page, "\n## %s\n\n| Key | Values | Default | Meaning |\n|---|---|---|---|\n",
                     section->title);
    for (const HebbKey *key = section->keys; key < section->keys + section->count; key++) {
        /* A common row that is left to the models to fill shows what they have put there. */
        const bool is_open = (key->choices && !*key->choices) || (key->when && !strchr(key->when, '=')[1]);
        const HebbKey *row = is_common && is_open ? hebb_key_table(&(int64_t){0}) : key;
        while (strcmp(row->path, key->path) != 0)
            row++;
        print_row(page, row);
    }
}

HebbStatus hebb_key_reference(const char *part, char **page) {
    HebbText text = {0}, names = {0};
    hebb_text_format(&text,
                     "# Job reference%s%s\n\nThe keys that `hebbsim keys%s%s` prints. `list[].key` is a key "
                     "of each group in a list. A key with no default may be left out.\n",
                     part ? ": " : "", part ? part : "", part ? " " : "", part ? part : "");
    const int64_t heading = text.length;
    for (const HebbKeySection *const *section = hebb_common_keys; *section; section++)
        if (!part || strcmp(part, "common") == 0)
            print_section(&text, *section, true);
    for (const HebbModel *const *model = hebb_models; *model; model++) {
        hebb_text_format(&names, ", %s", (*model)->name);
        if (!part || strcmp(part, (*model)->name) == 0)
            print_section(&text, &(*model)->keys, false);
    }
    const HebbStatus status =
        text.length > heading
            ? HEBB_OK
            : hebb_fail(HEBB_BAD_INPUT, "there is no model \"%s\"; choose from common%s", part, names.data);
    free(names.data);
    if (status != HEBB_OK)
        free(text.data);
    *page = status == HEBB_OK ? text.data : NULL;
    return status;
}
