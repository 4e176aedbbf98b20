
#include <string.h>
#include <strings.h>

#include "base/files.h"
#include "config/keys.h"
#include "config/parse.h"
#include "config/print.h"

typedef struct {
    const HebbKey *key;
    HebbNode *fallback; /* parsed when first needed */
} Row;

typedef struct {
    Row *rows;
    int64_t row_count;
    const HebbNode *given;
    HebbNode *root;
    /* Where `when` looks: the root, or the group that holds one `like` a member of the root. */
    HebbNode *scope;
    HebbFaults faults;
    bool was_resolved;
} Resolver;

static const HebbNode *fallback_of(Row *row) {
    if (row->key->fallback && !row->fallback &&
        hebb_parse_value(row->key->fallback, "the default", &row->fallback) != HEBB_OK)
        hebb_fatal("internal error: %s: %s", row->key->path, hebb_last_error());
    return row->fallback;
}

/* The key's name if it is a member of the group at `prefix`, which is "" or ends in a dot; else NULL. */
static const char *member_name(const HebbKey *key, const char *prefix) {
    if (key->per_primitive && strcmp(prefix, "cell.variants[].") == 0)
        prefix = "cell.";
    const size_t length = strlen(prefix);
    return strncmp(key->path, prefix, length) == 0 && !strchr(key->path + length, '.') ? key->path + length
                                                                                       : NULL;
}

/* The table's own spelling of a word in a space-separated list, and its length; NULL if it is not there. */
static const char *find_word(const char *words, const char *word, size_t *length) {
    for (; *words; words += *length + (words[*length] == ' ')) {
        *length = strcspn(words, " ");
        if (strlen(word) == *length && strncasecmp(words, word, *length) == 0)
            return words;
    }
    return NULL;
}

/* The key on which a condition depends. */
static const HebbNode *find_condition(const HebbNode *root, const HebbNode *group, const char *when) {
    char *path = hebb_format("%.*s", (int)strcspn(when, "="), when);
    const HebbNode *choice = hebb_find(path[0] == '.' ? group : root, path);
    free(path);
    return choice;
}

bool hebb_holds(const HebbNode *root, const HebbNode *group, const char *when) {
    const HebbNode *choice = find_condition(root, group, when);
    const char *equals = strchr(when, '=');
    return choice && (!equals || find_word(equals + 1, choice->text, &(size_t){0}));
}

static bool has_company(const Resolver *resolver, const HebbKey *key) {
    return (!key->with || hebb_find(resolver->given, key->with)) &&
           !(key->without && hebb_find(resolver->given, key->without));
}

static bool applies(const Resolver *resolver, const HebbKey *key, const HebbNode *group) {
    return has_company(resolver, key) && (!key->when || hebb_holds(resolver->scope, group, key->when));
}

static HebbStatus fail_value(const HebbKey *key, const HebbNode *given) {
    char *wanted = hebb_key_describe(key), *found = hebb_print_value(given);
    const HebbStatus status =
        hebb_fail_at(given->place, "%s is %.60s, but must be %s", key->path, found, wanted);
    free(wanted);
    free(found);
    return status;
}

static bool is_number_in_range(const HebbKey *key, const HebbNode *node) {
    return node->kind == HEBB_NODE_NUMBER && node->number.real >= key->low && node->number.real <= key->high;
}

static void add_fixed(const HebbKey *key, const HebbNode *given, HebbNode *parent, const char *name) {
    const double rounded = hebb_from_fixed(hebb_to_fixed(given->number.real));
    if (fabs(rounded - given->number.real) > 1e-12)
        hebb_warn("%s is held in millionths, so %s becomes %s", key->path,
                  hebb_show_real(given->number.real).text, hebb_show_real(rounded).text);
    hebb_add_real(parent, name, rounded);
}

static bool is_rising_pair(const HebbNode *node) {
    return node->kind == HEBB_NODE_LIST && node->count == 2 && node->children[0]->kind == HEBB_NODE_NUMBER &&
           node->children[1]->kind == HEBB_NODE_NUMBER &&
           node->children[0]->number.real <= node->children[1]->number.real;
}

static bool is_valid(const HebbKey *key, const HebbNode *given) {
    size_t length;
    if (key->or_group && given->kind == HEBB_NODE_GROUP)
        return true;
    switch (key->type) {
    case HEBB_KEY_GROUP:
        return given->kind == HEBB_NODE_GROUP;
    case HEBB_KEY_LIST:
        for (int64_t i = 0; i < hebb_item_count(given); i++)
            if (hebb_item(given, i)->kind != HEBB_NODE_GROUP)
                return false;
        return true;
    case HEBB_KEY_INT:
        return is_number_in_range(key, given) && given->number.is_whole;
    case HEBB_KEY_REAL:
    case HEBB_KEY_FIXED:
        return is_number_in_range(key, given);
    case HEBB_KEY_WEIGHT:
    case HEBB_KEY_DRAWN:
        return is_rising_pair(given) ? is_number_in_range(key, given->children[0]) &&
                                           is_number_in_range(key, given->children[1])
                                     : is_number_in_range(key, given);
    case HEBB_KEY_SPAN:
        return is_rising_pair(given) && given->children[0]->number.is_whole &&
               given->children[1]->number.is_whole && given->children[0]->number.whole >= 0;
    case HEBB_KEY_BOOL:
        return given->kind == HEBB_NODE_BOOL;
    case HEBB_KEY_CHOICE:
        return given->kind == HEBB_NODE_STRING && find_word(key->choices, given->text, &length);
    case HEBB_KEY_STRING:
    case HEBB_KEY_PATH:
        return given->kind == HEBB_NODE_STRING && given->text[0];
    case HEBB_KEY_STRINGS:
        for (int64_t i = 0; i < given->count; i++)
            if (given->children[i]->kind != HEBB_NODE_STRING)
                return false;
        return given->kind == HEBB_NODE_LIST;
    case HEBB_KEY_PRIMITIVES:
        for (int64_t i = 0; i < hebb_item_count(given); i++)
            if (hebb_item(given, i)->kind != HEBB_NODE_STRING &&
                hebb_item(given, i)->kind != HEBB_NODE_NUMBER)
                return false;
        return true;
    case HEBB_KEY_ANY:
        break;
    }
    return true;
}

static void resolve_group(Resolver *resolver, const HebbNode *given, const char *prefix, HebbNode *group);

static void add_groups(Resolver *resolver, const HebbKey *key, const HebbNode *given, HebbNode *parent,
                       const char *name) {
    const bool is_list = key->type == HEBB_KEY_LIST;
    char *prefix = hebb_format(is_list ? "%s[]." : "%s.", key->like ? key->like : key->path);
    HebbNode *const scope = resolver->scope;
    resolver->scope = key->like ? parent : scope;
    if (is_list)
        parent = hebb_add_list(parent, name);
    for (int64_t i = 0; i < hebb_item_count(given); i++) {
        const HebbNode *item = hebb_item(given, i);
        HebbNode *group = hebb_add_group(parent, name);
        if (key->fallback == NULL || item->place.line > 0 || item->count > 0)
            group->place = item->place;
        resolve_group(resolver, item, prefix, group);
    }
    resolver->scope = scope;
    free(prefix);
}

/* Adds a valid value to `parent`, in the one spelling that resolved jobs use. */
static void add_value(Resolver *resolver, const HebbKey *key, const HebbNode *given, HebbNode *parent,
                      const char *name) {
    char *text = NULL;
    if (key->type == HEBB_KEY_GROUP || key->type == HEBB_KEY_LIST ||
        (key->or_group && given->kind == HEBB_NODE_GROUP)) {
        add_groups(resolver, key, given, parent, name);
    } else if (key->type == HEBB_KEY_FIXED || key->type == HEBB_KEY_WEIGHT) {
        HebbNode *holder = given->kind == HEBB_NODE_LIST ? hebb_add_list(parent, name) : parent;
        for (int64_t i = 0; i < hebb_item_count(given); i++)
            add_fixed(key, hebb_item(given, i), holder, name);
    } else if (key->type == HEBB_KEY_CHOICE) {
        size_t length = 0;
        const char *word = find_word(key->choices, given->text, &length);
        text = hebb_format("%.*s", (int)length, word);
    } else if (key->type == HEBB_KEY_PATH) {
        text = hebb_path_beside(given->place.line > 0 ? given->place.file : NULL, given->text);
    } else {
        hebb_node_add(parent, name, hebb_node_copy(given));
    }
    if (text)
        hebb_add_string(parent, name, text);
    free(text);
}

static void resolve_key(Resolver *resolver, Row *row, const char *name, const HebbNode *value,
                        HebbNode *group) {
    const HebbKey *key = row->key;
    if (value && !is_valid(key, value)) {
        hebb_faults_add(&resolver->faults, fail_value(key, value));
    } else if (value || key->fallback) {
        add_value(resolver, key, value ? value : fallback_of(row), group, name);
        hebb_find(group, name)->place = value ? value->place : group->place;
    } else if (key->required) {
        char *wanted = hebb_key_describe(key);
        hebb_faults_add(&resolver->faults, hebb_fail_at(group->place, "%s is required; give %s%s", key->path,
                                                        key->type == HEBB_KEY_ANY ? "this: " : "",
                                                        key->type == HEBB_KEY_ANY ? key->help : wanted));
        free(wanted);
    }
}

/* The first words of a key, such as "fatigue" for "fatigue_rate", count as one slip. */
static int slips_from(const char *key, const char *given) {
    const size_t length = strlen(given);
    return strncmp(key, given, length) == 0 && key[length] == '_' ? 1 : hebb_edit_distance(key, given);
}

static HebbStatus fail_unknown(const Resolver *resolver, const HebbNode *member, const char *prefix) {
    const char *nearest = NULL, *elsewhere = NULL;
    int least = 2 + (int)strlen(member->name) / 4;
    for (int64_t i = 0; i < resolver->row_count; i++) {
        const HebbKey *key = resolver->rows[i].key;
        const char *name = member_name(key, prefix), *leaf = strrchr(key->path, '.');
        const int distance = name ? slips_from(name, member->name) : least;
        if (!elsewhere && strcmp(leaf ? leaf + 1 : key->path, member->name) == 0)
            elsewhere = key->path;
        if (distance >= least)
            continue;
        least = distance;
        nearest = name;
    }
    if (!nearest && !elsewhere)
        return hebb_fail_at(member->place, "unknown key \"%s%.60s\"; \"hebbsim keys\" lists the keys", prefix,
                            member->name);
    return hebb_fail_at(member->place, "unknown key \"%s%.60s\"; did you mean \"%s\"?", prefix, member->name,
                        nearest ? nearest : elsewhere);
}

static bool has_default(Row *row, const HebbNode *member) {
    HebbText differences = {0};
    if (fallback_of(row))
        hebb_print_differences(&differences, row->fallback, member, "key");
    free(differences.data);
    return row->fallback && (differences.length == 0 || row->key->type == HEBB_KEY_GROUP);
}

/* Explains a member that did not reach the resolved group, unless that has been done. */
static HebbStatus check_left_over(Resolver *resolver, const HebbNode *member, const char *prefix,
                                  const HebbNode *group) {
    HebbText owners = {0};
    const HebbKey *last = NULL;
    bool excused = false;
    for (Row *row = resolver->rows; row < resolver->rows + resolver->row_count && !excused; row++) {
        const char *name = member_name(row->key, prefix);
        if (!name || strcmp(name, member->name) != 0)
            continue;
        last = row->key;
        excused =
            applies(resolver, last, group) || (resolver->was_resolved && has_default(row, member)) ||
            (resolver->faults.count > 0 && last->when && !find_condition(resolver->scope, group, last->when));
        if (!excused && has_company(resolver, last))
            hebb_text_format(&owners, "%s%s", owners.length > 0 ? " " : "", strchr(last->when, '=') + 1);
    }
    HebbStatus status = HEBB_OK;
    if (!last) {
        status = fail_unknown(resolver, member, prefix);
    } else if (!excused && owners.length == 0) {
        status = hebb_fail_at(member->place, "%s%s is for a job %s %s; remove it", prefix, member->name,
                              last->with ? "with" : "without", last->with ? last->with : last->without);
    } else if (!excused) {
        char *choices = hebb_key_describe(&(HebbKey){.type = HEBB_KEY_CHOICE, .choices = owners.data});
        const bool is_sibling = last->when[0] == '.';
        const char *choice = last->when + is_sibling;
        status =
            hebb_fail_at(member->place, "%s%s belongs to %s%.*s = %s; remove it, or choose that", prefix,
                         member->name, is_sibling ? prefix : "", (int)strcspn(choice, "="), choice, choices);
        free(choices);
    }
    free(owners.data);
    return status;
}

static void resolve_group(Resolver *resolver, const HebbNode *given, const char *prefix, HebbNode *group) {
    for (Row *row = resolver->rows; row < resolver->rows + resolver->row_count; row++) {
        const char *name = member_name(row->key, prefix);
        if (!name || !applies(resolver, row->key, group))
            continue;
        const HebbNode *value = hebb_find(given, name);
        const bool is_variant = name != row->key->path + strlen(prefix); /* which takes no defaults */
        if (value || !is_variant)
            resolve_key(resolver, row, name, value, group);
    }
    for (int64_t i = 0; i < given->count; i++)
        if (!hebb_find(group, given->children[i]->name))
            hebb_faults_add(&resolver->faults, check_left_over(resolver, given->children[i], prefix, group));
}

HebbStatus hebb_resolve(const HebbNode *given, bool was_resolved, HebbNode **resolved) {
    Resolver resolver = {
        .given = given, .root = hebb_node_new(HEBB_NODE_GROUP, given->place), .was_resolved = was_resolved};
    resolver.scope = resolver.root;
    const HebbKey *keys = hebb_key_table(&resolver.row_count);
    resolver.rows = hebb_allocate(resolver.row_count, sizeof(Row));
    for (int64_t i = 0; i < resolver.row_count; i++)
        resolver.rows[i].key = &keys[i];
    resolve_group(&resolver, given, "", resolver.root);
    for (int64_t i = 0; i < resolver.row_count; i++)
        hebb_node_free(resolver.rows[i].fallback);
    free(resolver.rows);
    const HebbStatus status = hebb_faults_finish(&resolver.faults);
    if (status != HEBB_OK)
        hebb_node_free(resolver.root);
    *resolved = status == HEBB_OK ? resolver.root : NULL;
    return status;
}

HebbStatus hebb_resolve_member(const HebbNode *given, const char *name, HebbNode **resolved) {
    Resolver resolver = {.given = given, .scope = (HebbNode *)given};
    HebbNode *holder = hebb_node_new(HEBB_NODE_GROUP, given->place);
    int64_t count;
    const HebbKey *keys = hebb_key_table(&count);
    resolver.rows = hebb_allocate(count, sizeof(Row));
    for (int64_t i = 0; i < count; i++)
        if (strncmp(keys[i].path, name, strlen(name)) == 0)
            resolver.rows[resolver.row_count++].key = &keys[i];
    resolve_key(&resolver, resolver.rows, name, hebb_get(given, name), holder);
    for (int64_t i = 0; i < resolver.row_count; i++)
        hebb_node_free(resolver.rows[i].fallback);
    free(resolver.rows);
    const HebbStatus status = hebb_faults_finish(&resolver.faults);
    *resolved = status == HEBB_OK ? hebb_node_copy(hebb_get(holder, name)) : NULL;
    hebb_node_free(holder);
    return status;
}
