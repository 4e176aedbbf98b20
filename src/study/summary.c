#include "study/summary.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "config/print.h"

static bool is_interval(const HebbNode *node) {
    const char *suffix = strrchr(node->name, '_');
    return suffix && strcmp(suffix, "_interval") == 0;
}

static bool is_table(const HebbNode *node) {
    return node->kind == HEBB_NODE_LIST && node->count > 0 && node->children[0]->kind == HEBB_NODE_GROUP;
}

static void put_value(HebbText *text, const HebbNode *node) {
    if (node->kind == HEBB_NODE_NUMBER && !node->number.is_whole) {
        hebb_text_format(text, isnan(node->number.real) ? "-" : "%.4g", node->number.real);
    } else if (node->kind == HEBB_NODE_STRING) {
        for (const char *at = node->text; *at; at++)
            hebb_text_append(text, (unsigned char)*at < ' ' ? "?" : at, 1);
    } else if (node->kind == HEBB_NODE_LIST || node->kind == HEBB_NODE_GROUP) {
        hebb_text_append(text, "[", node->kind == HEBB_NODE_LIST);
        for (int64_t i = 0; i < node->count; i++) {
            hebb_text_format(text, "%s", i > 0 ? ", " : "");
            if (node->kind == HEBB_NODE_GROUP)
                hebb_text_format(text, "%s ", node->children[i]->name);
            put_value(text, node->children[i]);
        }
        hebb_text_append(text, "]", node->kind == HEBB_NODE_LIST);
    } else {
        char *value = hebb_print_value(node);
        hebb_text_format(text, "%s", value);
        free(value);
    }
}

static const HebbNode *member_of(const HebbNode *group, const char *name) {
    for (int64_t i = 0; i < group->count; i++)
        if (strcmp(group->children[i]->name, name) == 0)
            return group->children[i];
    return NULL;
}

static void put_member(HebbText *text, const HebbNode *group, const char *name) {
    char *interval_name = hebb_format("%s_interval", name);
    const HebbNode *value = member_of(group, name), *interval = member_of(group, interval_name);
    if (value)
        put_value(text, value);
    if (value && interval && !isnan(value->number.real)) {
        hebb_text_format(text, " ");
        put_value(text, interval);
    }
    free(interval_name);
}

/* Builds the lines a column at a time. */
static void put_table(HebbText *text, const HebbNode *list) {
    HebbText *lines = hebb_allocate(list->count + 1, sizeof *lines);
    HebbNode *columns = hebb_node_new(HEBB_NODE_GROUP, list->place);
    for (int64_t row = 0; row < list->count; row++)
        for (int64_t i = 0; i < list->children[row]->count; i++)
            if (!is_interval(list->children[row]->children[i]))
                hebb_add_bool(columns, list->children[row]->children[i]->name, true);
    int64_t width = 0;
    for (int64_t i = 0; i < columns->count; i++) {
        const int64_t start = width + 2;
        for (int64_t row = 0; row <= list->count; row++) {
            hebb_text_format(&lines[row], "%*s%s", (int)(start - lines[row].length), "",
                             row == 0 ? columns->children[i]->name : "");
            if (row > 0)
                put_member(&lines[row], list->children[row - 1], columns->children[i]->name);
            width = hebb_max(width, lines[row].length);
        }
    }
    for (int64_t row = 0; row <= list->count; row++) {
        hebb_text_format(text, "%s\n", lines[row].data ? lines[row].data : "");
        free(lines[row].data);
    }
    hebb_node_free(columns);
    free(lines);
}

char *hebb_print_summary(const HebbNode *report) {
    HebbText text = {0};
    const HebbNode *cases = hebb_find(report, "cases");
    const bool has_one_case = cases && cases->count == 1; /* whose members also stand at the top */
    for (int64_t i = 0; i < report->count; i++) {
        const HebbNode *member = report->children[i];
        if (is_interval(member) || (member == cases && has_one_case))
            continue;
        hebb_text_format(&text, is_table(member) ? "%s\n" : "%-19s ", member->name);
        if (is_table(member))
            put_table(&text, member);
        else
            put_member(&text, report, member->name);
        hebb_text_append(&text, "\n", !is_table(member));
    }
    return text.data;
}
