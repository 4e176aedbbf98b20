#include "config/node.h"

#include <inttypes.h>
#include <search.h>
#include <string.h>
#include <strings.h>

#include "base/fixed.h"

enum { FAULTS_SHOWN = 20 };

static int compare_names(const void *a, const void *b) {
    return strcmp(a, b);
}

const char *hebb_intern(const char *name) {
    static void *names;
    const char *const *found;
#pragma omp critical(hebb_intern)
    {
        found = tfind(name, &names, compare_names);
        if (!found)
            found = tsearch(hebb_copy_string(name), &names, compare_names);
    }
    if (!found)
        hebb_fatal("out of memory");
    return *found;
}

HebbNode *hebb_node_new(HebbNodeKind kind, HebbPlace place) {
    HebbNode *node = hebb_allocate(1, sizeof *node);
    node->kind = kind;
    node->place = place;
    if (kind == HEBB_NODE_TABLE)
        (node->table = hebb_allocate(1, sizeof *node->table))->users = 1;
    return node;
}

HebbNode *hebb_node_copy(const HebbNode *node) {
    HebbNode *copy = hebb_allocate(1, sizeof *copy);
    *copy =
        (HebbNode){.kind = node->kind, .place = node->place, .number = node->number, .table = node->table};
    if (node->table)
        node->table->users++;
    if (node->text)
        copy->text = hebb_copy_string(node->text);
    for (int64_t i = 0; i < node->count; i++)
        hebb_node_add(copy, node->children[i]->name, hebb_node_copy(node->children[i]));
    return copy;
}

double hebb_node_count(const HebbNode *node) {
    double count = 1;
    for (int64_t i = 0; i < node->count; i++)
        count += hebb_node_count(node->children[i]);
    return count;
}

void hebb_node_free(HebbNode *node) {
    if (!node)
        return;
    for (int64_t i = 0; i < node->count; i++)
        hebb_node_free(node->children[i]);
    if (node->table && --node->table->users == 0) {
        free(node->table->values);
        free(node->table->ends);
        free(node->table->index);
        free(node->table);
    }
    free(node->children);
    free(node->name);
    free(node->text);
    free(node);
}

static int64_t member_index(const HebbNode *group, const char *name, size_t length) {
    for (int64_t i = 0; group->kind == HEBB_NODE_GROUP && i < group->count; i++)
        if (strncmp(group->children[i]->name, name, length) == 0 && !group->children[i]->name[length])
            return i;
    return -1;
}

HebbNode *hebb_node_add(HebbNode *parent, const char *name, HebbNode *child) {
    int64_t index = -1;
    if (parent->kind == HEBB_NODE_GROUP) {
        child->name = hebb_copy_string(name);
        index = member_index(parent, name, strlen(name));
    }
    if (index >= 0 && index < parent->count) {
        hebb_node_free(parent->children[index]);
    } else {
        parent->children =
            hebb_grow(parent->children, &parent->capacity, parent->count + 1, sizeof(HebbNode *));
        index = parent->count++;
    }
    return parent->children[index] = child;
}

void hebb_node_remove(HebbNode *group, const char *name) {
    const int64_t index = member_index(group, name, strlen(name));
    if (index < 0)
        return;
    hebb_node_free(group->children[index]);
    memmove(group->children + index, group->children + index + 1,
            (size_t)(--group->count - index) * sizeof(HebbNode *));
}

static HebbNode *add_new(HebbNode *parent, const char *name, HebbNodeKind kind) {
    return hebb_node_add(parent, name, hebb_node_new(kind, parent->place));
}

HebbNode *hebb_add_group(HebbNode *parent, const char *name) {
    return add_new(parent, name, HEBB_NODE_GROUP);
}

HebbNode *hebb_add_list(HebbNode *parent, const char *name) {
    return add_new(parent, name, HEBB_NODE_LIST);
}

HebbNode *hebb_add_int(HebbNode *parent, const char *name, int64_t value) {
    HebbNode *node = add_new(parent, name, HEBB_NODE_NUMBER);
    node->number = (HebbNumber){.real = (double)value, .whole = value, .is_whole = true};
    return node;
}

HebbNode *hebb_add_real(HebbNode *parent, const char *name, double value) {
    if (fabs(value) < 0x1p53 && value == floor(value))
        return hebb_add_int(parent, name, (int64_t)value);
    HebbNode *node = add_new(parent, name, HEBB_NODE_NUMBER);
    node->number.real = value;
    return node;
}

HebbNode *hebb_add_string(HebbNode *parent, const char *name, const char *value) {
    char *text = hebb_copy_string(value); /* first, since it may belong to the member being replaced */
    HebbNode *node = add_new(parent, name, HEBB_NODE_STRING);
    node->text = text;
    return node;
}

HebbNode *hebb_add_bool(HebbNode *parent, const char *name, bool value) {
    HebbNode *node = hebb_add_int(parent, name, value);
    node->kind = HEBB_NODE_BOOL;
    return node;
}

HebbNode *hebb_default_group(HebbNode *parent, const char *name) {
    if (!parent || parent->kind != HEBB_NODE_GROUP)
        return NULL;
    HebbNode *group = hebb_find(parent, name);
    return !group ? hebb_add_group(parent, name) : group->kind == HEBB_NODE_GROUP ? group : NULL;
}

void hebb_default_int(HebbNode *parent, const char *name, int64_t value) {
    if (parent && parent->kind == HEBB_NODE_GROUP && !hebb_find(parent, name))
        hebb_add_int(parent, name, value);
}

const HebbNode *hebb_member(const HebbNode *group, const char *name) {
    const int64_t index = member_index(group, name, strlen(name));
    return index >= 0 ? group->children[index] : NULL;
}

HebbNode *hebb_find(const HebbNode *node, const char *path) {
    static const char separators[] = ".[]";
    for (path += strspn(path, separators); node && *path; path += strspn(path, separators)) {
        const size_t length = strcspn(path, separators);
        const bool is_index = node->kind == HEBB_NODE_LIST && strspn(path, "0123456789") == length;
        const int64_t index = is_index ? strtoll(path, NULL, 10) : member_index(node, path, length);
        node = index >= 0 && index < node->count ? node->children[index] : NULL;
        path += length;
    }
    return (HebbNode *)node;
}

const HebbNode *hebb_get(const HebbNode *node, const char *path) {
    const HebbNode *found = hebb_find(node, path);
    if (!found)
        hebb_fatal("internal error: the setting \"%s\" is missing", path);
    return found;
}

int64_t hebb_get_int(const HebbNode *node, const char *path) {
    return hebb_get(node, path)->number.whole;
}

double hebb_get_real(const HebbNode *node, const char *path) {
    return hebb_get(node, path)->number.real;
}

int32_t hebb_get_fixed(const HebbNode *node, const char *path) {
    return hebb_to_fixed(hebb_get_real(node, path));
}

bool hebb_get_bool(const HebbNode *node, const char *path) {
    return hebb_get_int(node, path) != 0;
}

const char *hebb_get_string(const HebbNode *node, const char *path) {
    return hebb_get(node, path)->text;
}

bool hebb_is(const HebbNode *node, const char *path, const char *word) {
    const HebbNode *found = hebb_find(node, path);
    return found && found->text && strcasecmp(found->text, word) == 0;
}

unsigned hebb_choice(const HebbNode *node, const char *path, const char *words) {
    const HebbNode *found = hebb_find(node, path);
    const char *chosen = found && found->text ? found->text : "";
    unsigned place = 0;
    for (size_t length; (length = strcspn(words, " ")) > 0; words += length + (words[length] == ' '), place++)
        if (strlen(chosen) == length && strncasecmp(words, chosen, length) == 0)
            break;
    return place;
}

double hebb_real_or(const HebbNode *node, const char *path, double fallback) {
    const HebbNode *found = hebb_find(node, path);
    return found ? found->number.real : fallback;
}

int64_t hebb_int_or(const HebbNode *node, const char *path, int64_t fallback) {
    const HebbNode *found = hebb_find(node, path);
    return found ? found->number.whole : fallback;
}

int64_t hebb_length(const HebbNode *node, const char *path) {
    const HebbNode *found = hebb_find(node, path);
    return found ? found->count : 0;
}

int64_t hebb_item_count(const HebbNode *node) {
    return !node ? 0 : node->kind == HEBB_NODE_LIST ? node->count : 1;
}

const HebbNode *hebb_item(const HebbNode *node, int64_t index) {
    return node->kind == HEBB_NODE_LIST ? node->children[index] : node;
}

bool hebb_lists_whole_numbers(const HebbNode *node, int64_t most) {
    for (int64_t i = 0; i < hebb_item_count(node); i++) {
        const HebbNode *item = hebb_item(node, i);
        if (item->kind != HEBB_NODE_NUMBER || !item->number.is_whole || item->number.whole < 0 ||
            item->number.whole > most)
            return false;
    }
    return hebb_item_count(node) > 0;
}

void hebb_table_add(HebbTable *table, const int64_t *row, int64_t length) {
    table->values =
        hebb_grow(table->values, &table->value_capacity, table->value_count + length, sizeof *row);
    table->ends = hebb_grow(table->ends, &table->row_capacity, table->rows + 1, sizeof *row);
    for (int64_t i = 0; i < length; i++)
        table->largest = hebb_max(table->largest, table->values[table->value_count++] = row[i]);
    table->ends[table->rows++] = table->value_count;
}

const int64_t *hebb_table_row(const HebbTable *table, int64_t row, int64_t *length) {
    const int64_t first = row > 0 ? table->ends[row - 1] : 0;
    *length = table->ends[row] - first;
    return table->values + first;
}

HebbStatus hebb_fail_at(HebbPlace place, const char *format, ...) {
    HEBB_FORMAT_MESSAGE(message, format);
    if (!place.file)
        return hebb_fail(HEBB_BAD_INPUT, "%s", message);
    if (place.line == 0)
        return hebb_fail(HEBB_BAD_INPUT, "%s: %s", place.file, message);
    return hebb_fail(HEBB_BAD_INPUT, "%s:%" PRId64 ": %s", place.file, place.line, message);
}

bool hebb_faults_add(HebbFaults *faults, HebbStatus status) {
    if (status != HEBB_OK && faults->count++ < FAULTS_SHOWN)
        hebb_text_format(&faults->text, "%s%s", faults->count > 1 ? "\n" : "", hebb_last_error());
    return status == HEBB_OK;
}

HebbStatus hebb_faults_finish(HebbFaults *faults) {
    if (faults->count > FAULTS_SHOWN)
        hebb_text_format(&faults->text, "\n(and more errors)");
    const HebbStatus status =
        faults->count > 0 ? hebb_fail(HEBB_BAD_INPUT, "%s", faults->text.data) : HEBB_OK;
    free(faults->text.data);
    *faults = (HebbFaults){0};
    return status;
}

static bool are_same_texts(const char *a, const char *b) {
    return a && b ? strcmp(a, b) == 0 : a == b;
}

static bool are_same_tables(const HebbTable *a, const HebbTable *b) {
    return a == b || (a->rows == b->rows && a->value_count == b->value_count &&
                      (a->value_count == 0 ||
                       (memcmp(a->ends, b->ends, (size_t)a->rows * sizeof *a->ends) == 0 &&
                        memcmp(a->values, b->values, (size_t)a->value_count * sizeof *a->values) == 0)));
}

bool hebb_are_same_settings(const HebbNode *a, const HebbNode *b) {
    if (!a || !b)
        return a == b;
    if (a->kind != b->kind || a->count != b->count ||
        (a->kind == HEBB_NODE_NUMBER && a->number.real != b->number.real) ||
        ((a->kind == HEBB_NODE_BOOL || (a->number.is_whole && b->number.is_whole)) &&
         a->number.whole != b->number.whole) ||
        !are_same_texts(a->text, b->text) || !are_same_tables(a->table, b->table))
        return false;
    for (int64_t i = 0; i < a->count; i++)
        if ((a->kind == HEBB_NODE_GROUP && !are_same_texts(a->children[i]->name, b->children[i]->name)) ||
            !hebb_are_same_settings(a->children[i], b->children[i]))
            return false;
    return true;
}

void hebb_warn_at(HebbPlace place, const char *format, ...) {
    HEBB_FORMAT_MESSAGE(message, format);
    hebb_fail_at(place, "%s", message);
    hebb_warn("%s", hebb_last_error());
}
