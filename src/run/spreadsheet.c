#include "run/spreadsheet.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "config/json.h"
#include "config/print.h"
#include "run/report.h"

#define INTERVAL "_interval"

/* Quotes do not stop a spreadsheet from running "=A1" or from making a date of "2-3". An apostrophe does. */
static bool would_be_converted(const char *text) {
    HebbNumber number;
    text += strspn(text, " \n");
    return *text && (strchr("=+-@\t\r", *text) || text[strspn(text, "0123456789-/:,% ")] == '\0' ||
                     hebb_number_parse(text, &number) == HEBB_NUMBER_OK);
}

static void put_text(HebbText *csv, const char *text) {
    hebb_text_format(csv, "\"%s", would_be_converted(text) ? "'" : "");
    for (; *text; text++)
        hebb_text_append(csv, *text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
    hebb_text_append(csv, "\"", 1);
}

static void put_field(HebbText *csv, const HebbNode *node) {
    if (!node || (node->kind == HEBB_NODE_NUMBER && !node->number.is_whole && isnan(node->number.real)))
        return;
    char *value = hebb_print_value(node);
    if (node->kind == HEBB_NODE_NUMBER || node->kind == HEBB_NODE_BOOL)
        hebb_text_format(csv, "%s", value);
    else
        put_text(csv, node->kind == HEBB_NODE_STRING ? node->text : value);
    free(value);
}

static void add_column(HebbNode *row, char *name, const HebbNode *value) {
    hebb_node_add(row, name, hebb_node_copy(value));
    free(name);
}

static void flatten(HebbNode *row, const char *prefix, const HebbNode *group) {
    for (int64_t i = 0; i < group->count; i++) {
        const HebbNode *member = group->children[i];
        const char *suffix = strrchr(member->name, '_');
        if (member->kind == HEBB_NODE_GROUP) {
            char *inner = hebb_format("%s%s.", prefix, member->name);
            flatten(row, inner, member);
            free(inner);
        } else if (suffix && strcmp(suffix, INTERVAL) == 0 && member->count == 2) {
            const int stem = (int)(suffix - member->name);
            add_column(row, hebb_format("%s%.*s_low", prefix, stem, member->name), member->children[0]);
            add_column(row, hebb_format("%s%.*s_high", prefix, stem, member->name), member->children[1]);
        } else if (member->kind != HEBB_NODE_LIST || member->count > 0) {
            add_column(row, hebb_format("%s%s", prefix, member->name), member);
        }
    }
}

static HebbNode *list_rows(const HebbNode *report) {
    HebbNode *rows = hebb_node_new(HEBB_NODE_LIST, report->place);
    const HebbNode *cases = hebb_find(report, "cases"), *searches = hebb_find(report, "searches");
    for (int64_t i = 0; cases && cases->kind == HEBB_NODE_LIST && i < cases->count; i++) {
        if (cases->children[i]->kind != HEBB_NODE_GROUP)
            continue;
        HebbNode *row = hebb_add_group(rows, NULL);
        const HebbNode *point = hebb_find(cases->children[i], "point");
        hebb_add_string(row, "name", ""); /* these say which row it is, so they take the first columns */
        if (point && point->kind == HEBB_NODE_GROUP)
            flatten(row, "point.", point);
        flatten(row, "", cases->children[i]);
        const int64_t search = hebb_int_or(cases->children[i], "search", -1);
        if (searches && search >= 0 && search < searches->count &&
            searches->children[search]->kind == HEBB_NODE_GROUP)
            flatten(row, "", searches->children[search]);
    }
    if (rows->count == 0)
        flatten(hebb_add_group(rows, NULL), "", report);
    return rows;
}

/* Not hebb_find, since a column's name may have dots in it. */
static const HebbNode *field_of(const HebbNode *row, const char *name) {
    for (int64_t i = 0; i < row->count; i++)
        if (strcmp(row->children[i]->name, name) == 0)
            return row->children[i];
    return NULL;
}

static char *print_rows(const HebbNode *rows) {
    HebbText csv = {0};
    HebbNode *header = hebb_node_new(HEBB_NODE_GROUP, rows->place);
    for (int64_t r = 0; r < rows->count; r++)
        for (int64_t i = 0; i < rows->children[r]->count; i++) {
            const char *name = rows->children[r]->children[i]->name;
            if (!field_of(header, name))
                hebb_add_string(header, name, name);
        }
    for (int64_t r = -1; r < rows->count; r++)
        for (int64_t i = 0; i < header->count; i++) {
            put_field(&csv, field_of(r < 0 ? header : rows->children[r], header->children[i]->name));
            hebb_text_append(&csv, i + 1 < header->count ? "," : "\n", 1);
        }
    hebb_node_free(header);
    return csv.data;
}

HebbStatus hebb_report_csv(const char *path, char **text) {
    char *json;
    const HebbStatus status = hebb_report(path, true, &json);
    HebbNode *report = hebb_json_read(json);
    free(json);
    *text = NULL;
    if (!report)
        return status != HEBB_OK ? status
                                 : hebb_fail(HEBB_BAD_INPUT,
                                             "%s: the summary is damaged; resume the study to mend it", path);
    HebbNode *rows = list_rows(report);
    *text = print_rows(rows);
    hebb_node_free(rows);
    hebb_node_free(report);
    return HEBB_OK;
}
