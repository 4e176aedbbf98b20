/* Reports as tables. */

#include <math.h>
#include <string.h>

#include "config/json.h"
#include "config/print.h"
#include "run/report.h"

static bool is_interval(const HebbNode *node) {
    const char *suffix = strrchr(node->name, '_');
    return suffix && strcmp(suffix, "_interval") == 0;
}

/* ---- For people ---- */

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

static void put_member(HebbText *text, const HebbNode *group, const char *name) {
    char *interval_name = hebb_format("%s_interval", name);
    const HebbNode *value = hebb_member(group, name), *interval = hebb_member(group, interval_name);
    if (value)
        put_value(text, value);
    if (value && interval && !isnan(value->number.real)) {
        hebb_text_format(text, " ");
        put_value(text, interval);
    }
    free(interval_name);
}

/* A new group that has a member for each name in any of the rows, with that name as its text. */
static HebbNode *list_columns(const HebbNode *rows) {
    HebbNode *columns = hebb_node_new(HEBB_NODE_GROUP, rows->place);
    for (int64_t r = 0; r < rows->count; r++)
        for (int64_t i = 0; i < rows->children[r]->count; i++)
            hebb_add_string(columns, rows->children[r]->children[i]->name,
                            rows->children[r]->children[i]->name);
    return columns;
}

/* Builds the lines a column at a time. */
static void put_table(HebbText *text, const HebbNode *list) {
    HebbText *lines = hebb_allocate(list->count + 1, sizeof *lines);
    HebbNode *columns = list_columns(list);
    int64_t width = 0;
    for (int64_t i = 0; i < columns->count; i++) {
        if (is_interval(columns->children[i]))
            continue;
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

/* ---- For a spreadsheet ---- */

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
        if (member->kind == HEBB_NODE_GROUP) {
            char *inner = hebb_format("%s%s.", prefix, member->name);
            flatten(row, inner, member);
            free(inner);
        } else if (is_interval(member) && member->count == 2) {
            const int stem = (int)(strrchr(member->name, '_') - member->name);
            add_column(row, hebb_format("%s%.*s_low", prefix, stem, member->name), member->children[0]);
            add_column(row, hebb_format("%s%.*s_high", prefix, stem, member->name), member->children[1]);
        } else if (member->kind != HEBB_NODE_LIST || member->count > 0) {
            add_column(row, hebb_format("%s%s", prefix, member->name), member);
        }
    }
}

/* A run's row has columns such as populations.E.rate_hz, and none for single ranks. */
static void flatten_run(HebbNode *row, const HebbNode *report) {
    const HebbNode *populations = hebb_get(report, "populations");
    flatten(row, "", report);
    hebb_node_remove(row, "counters");
    hebb_node_remove(row, "populations");
    for (int64_t p = 0; p < populations->count; p++) {
        const HebbNode *population = populations->children[p];
        for (int64_t i = 1; i < population->count; i++)
            add_column(row,
                       hebb_format("populations.%s.%s", hebb_get_string(population, "name"),
                                   population->children[i]->name),
                       population->children[i]);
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
    if (hebb_is(report, "kind", "run") && hebb_find(report, "populations"))
        flatten_run(hebb_add_group(rows, NULL), report);
    else if (rows->count == 0)
        flatten(hebb_add_group(rows, NULL), "", report);
    return rows;
}

static char *print_rows(const HebbNode *rows) {
    HebbText csv = {0};
    HebbNode *header = list_columns(rows);
    for (int64_t r = -1; r < rows->count; r++)
        for (int64_t i = 0; i < header->count; i++) {
            put_field(&csv, hebb_member(r < 0 ? header : rows->children[r], header->children[i]->name));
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
