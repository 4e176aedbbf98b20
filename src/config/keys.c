#include "config/keys.h"

#include <pthread.h>
#include <string.h>

#include "base/memory.h"

#include "registry.h"

extern const HebbKeySection hebb_keys_run, hebb_keys_network, hebb_keys_input, hebb_keys_output,
    hebb_keys_trials, hebb_keys_evolve;

#define DECLARE(name) extern const HebbKeySection hebb_keys_##name;
#define ROW(name) &hebb_keys_##name,
HEBB_KEY_SECTIONS(DECLARE)

/* The models' own sections come last, so that their keys can depend on any of the common ones. */
const HebbKeySection *const hebb_key_sections[] = {
    &hebb_keys_run,    &hebb_keys_network,          &hebb_keys_input, &hebb_keys_output, &hebb_keys_trials,
    &hebb_keys_evolve, HEBB_KEY_SECTIONS(ROW) NULL,
};

static HebbKey *table;
static int64_t table_rows;

static void add_choices(const HebbKey *addition) {
    for (HebbKey *key = table; key < table + table_rows; key++) {
        if (strcmp(key->path, addition->path) != 0)
            continue;
        char *before = key->adds_choices ? (char *)key->choices : NULL; /* in the table, that marks a copy */
        key->choices = hebb_format("%s %s", key->choices, addition->choices);
        key->adds_choices = true;
        free(before);
        return;
    }
}

static void build_table(void) {
    int64_t capacity = 0;
    for (const HebbKeySection *const *section = hebb_key_sections; *section; section++) {
        table = hebb_grow(table, &capacity, table_rows + (int64_t)(*section)->count, sizeof *table);
        for (const HebbKey *key = (*section)->keys; key < (*section)->keys + (*section)->count; key++) {
            if (key->adds_choices)
                add_choices(key);
            else
                table[table_rows++] = *key;
        }
    }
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
    for (const HebbKeySection *const *section = hebb_key_sections; *section; section++) {
        for (const HebbKey *key = (*section)->keys; !found && key < (*section)->keys + (*section)->count;
             key++)
            if (strcmp(key->path, wanted) == 0 ||
                (varied && key->per_primitive && strcmp(key->path + strlen("cell."), varied) == 0))
                found = key;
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

char *hebb_key_describe(const HebbKey *key) {
    const HebbShown low = hebb_show_real(key->low), high = hebb_show_real(key->high);
    switch (key->type) {
    case HEBB_KEY_GROUP:
        return hebb_copy_string("a group in { }");
    case HEBB_KEY_LIST:
        return hebb_copy_string("a list of groups, ( { }, { } )");
    case HEBB_KEY_INT:
        return hebb_format("a whole number from %s to %s", low.text, high.text);
    case HEBB_KEY_REAL:
    case HEBB_KEY_FIXED:
        return hebb_format("a number from %s to %s", low.text, high.text);
    case HEBB_KEY_WEIGHT:
        return hebb_format("a number from %s to %s, or [low, high]", low.text, high.text);
    case HEBB_KEY_SPAN:
        return hebb_copy_string("whole numbers [first, last], counted from 0");
    case HEBB_KEY_BOOL:
        return hebb_copy_string("true or false");
    case HEBB_KEY_CHOICE:
        return describe_choices(key->choices);
    case HEBB_KEY_STRING:
        return hebb_copy_string("text in quotes");
    case HEBB_KEY_PATH:
        return hebb_copy_string("a path in quotes");
    case HEBB_KEY_PRIMITIVES:
        return hebb_copy_string("primitives, such as [0, 1], \"2-9\" or \"all\"");
    case HEBB_KEY_ANY:
        break;
    }
    return hebb_copy_string("as described");
}

static void print_row(HebbText *page, const HebbKey *key) {
    char *values = hebb_key_describe(key);
    const bool has_default = key->fallback && key->type != HEBB_KEY_GROUP;
    hebb_text_format(page, "| `%s` | %s | ", key->path, values);
    if (has_default)
        hebb_text_format(page, "`%s`", key->fallback);
    hebb_text_format(page, "%s | %s", key->required ? "required" : "", key->help);
    if (key->when) {
        const char *equals = strchr(key->when, '='), *path = key->when + (key->when[0] == '.');
        char *choices = describe_choices(equals + 1);
        hebb_text_format(page, " Only where `%.*s` is %s.", (int)(equals - path), path, choices);
        free(choices);
    }
    hebb_text_format(page, "%s |\n", key->per_primitive ? " May differ by primitive." : "");
    free(values);
}

char *hebb_key_reference(void) {
    HebbText page = {0};
    const HebbKey *merged = hebb_key_table(&(int64_t){0});
    hebb_text_format(
        &page, "# Job reference\n\nEvery key of a job file, as `hebbsim keys` prints them. [Job "
               "files](jobs.md) gives the syntax.\n"
               "`list[].key` is a key of each group in a list. A key with no default may be left out.\n");
    for (const HebbKeySection *const *section = hebb_key_sections; *section; section++) {
        hebb_text_format(&page, "\n## %s\n\n| Key | Values | Default | Meaning |\n|---|---|---|---|\n",
                         (*section)->title);
        for (const HebbKey *key = (*section)->keys; key < (*section)->keys + (*section)->count; key++)
            print_row(&page, key->adds_choices ? key : merged++);
    }
    return page.data;
}
