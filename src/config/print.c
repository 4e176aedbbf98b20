#include "config/print.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

typedef struct {
    HebbText text;
    bool json, one_line;
} Printer;

static void put(Printer *printer, const char *text) {
    hebb_text_append(&printer->text, text, strlen(text));
}

static void put_string(Printer *printer, const char *text) {
    put(printer, "\"");
    while (*text) {
        const int length = hebb_utf8_length(text);
        const unsigned byte = (unsigned char)*text;
        if (length == 0 || byte < 0x20)
            hebb_text_format(&printer->text, printer->json ? "\\u%04x" : "\\x%02x", byte);
        else if (byte == '"' || byte == '\\')
            hebb_text_format(&printer->text, "\\%c", *text);
        else
            hebb_text_append(&printer->text, text, (size_t)length);
        text += length > 0 ? length : 1;
    }
    put(printer, "\"");
}

static void put_number(Printer *printer, HebbNumber number) {
    if (!number.is_whole)
        put(printer, isfinite(number.real) ? hebb_show_real(number.real).text : "null");
    else
        hebb_text_format(&printer->text, "%" PRId64, number.whole);
}

static void put_break(Printer *printer, bool spread, int depth) {
    if (spread && !printer->one_line)
        hebb_text_format(&printer->text, "\n%*s", 2 * depth, "");
    else if (!printer->json)
        put(printer, " ");
}

static bool is_flat(const HebbNode *node) {
    for (int64_t i = 0; i < node->count; i++)
        if (node->children[i]->count > 0 || node->children[i]->kind == HEBB_NODE_TABLE)
            return false;
    return true;
}

static void put_table(Printer *printer, const HebbTable *table, int depth) {
    put(printer, printer->json ? "[" : "(");
    for (int64_t i = 0, length; i < table->rows; i++) {
        const int64_t *row = hebb_table_row(table, i, &length);
        put(printer, i > 0 ? "," : "");
        put_break(printer, table->rows > 4, depth + 1);
        for (int64_t j = 0; j < length; j++)
            hebb_text_format(&printer->text, "%s%" PRId64, j > 0 ? ", " : "[", row[j]);
        put(printer, "]");
    }
    put_break(printer, table->rows > 4, depth);
    put(printer, printer->json ? "]" : ")");
}

static void put_node(Printer *printer, const HebbNode *node, int depth);

static void put_member(Printer *printer, const HebbNode *member, int depth) {
    if (printer->json)
        put_string(printer, member->name);
    else
        put(printer, member->name);
    put(printer, printer->json ? ": " : " = ");
    put_node(printer, member, depth);
    put(printer, printer->json ? "" : ";");
}

static void put_group(Printer *printer, const HebbNode *group, int depth) {
    const bool spread = printer->json || !is_flat(group);
    put(printer, "{");
    for (int64_t i = 0; i < group->count; i++) {
        put(printer, printer->json && i > 0 ? "," : "");
        put_break(printer, spread, depth + 1);
        put_member(printer, group->children[i], depth + 1);
    }
    put_break(printer, spread, depth);
    put(printer, "}");
}

static void put_list(Printer *printer, const HebbNode *list, int depth) {
    const bool flat = is_flat(list), square = printer->json || flat;
    put(printer, square ? "[" : "(");
    for (int64_t i = 0; i < list->count; i++) {
        put(printer, i == 0 ? "" : flat ? ", " : ",");
        if (!flat)
            put_break(printer, true, depth + 1);
        put_node(printer, list->children[i], depth + 1);
    }
    if (!flat)
        put_break(printer, true, depth);
    put(printer, square ? "]" : ")");
}

static void put_node(Printer *printer, const HebbNode *node, int depth) {
    switch (node->kind) {
    case HEBB_NODE_GROUP:
        put_group(printer, node, depth);
        break;
    case HEBB_NODE_LIST:
        put_list(printer, node, depth);
        break;
    case HEBB_NODE_NUMBER:
        put_number(printer, node->number);
        break;
    case HEBB_NODE_STRING:
        put_string(printer, node->text);
        break;
    case HEBB_NODE_BOOL:
        put(printer, node->number.whole ? "true" : "false");
        break;
    case HEBB_NODE_TABLE:
        put_table(printer, node->table, depth);
        break;
    }
}

char *hebb_print_job(const HebbNode *root) {
    Printer printer = {0};
    put(&printer, "");
    for (int64_t i = 0; i < root->count; i++) {
        put_member(&printer, root->children[i], 0);
        put(&printer, "\n");
    }
    return printer.text.data;
}

char *hebb_print_value(const HebbNode *node) {
    Printer printer = {.one_line = true};
    put_node(&printer, node, 0);
    return printer.text.data;
}

char *hebb_print_json(const HebbNode *node) {
    Printer printer = {.json = true};
    put_node(&printer, node, 0);
    return printer.text.data;
}

static void print_member_differences(HebbText *text, const HebbNode *a, const HebbNode *b, const char *path,
                                     const char *name) {
    char *member = hebb_format("%s%s%s", path, *path ? "." : "", name);
    hebb_print_differences(text, hebb_find(a, name), hebb_find(b, name), member);
    free(member);
}

void hebb_print_differences(HebbText *text, const HebbNode *a, const HebbNode *b, const char *path) {
    if (a && b && a->kind == HEBB_NODE_GROUP && b->kind == HEBB_NODE_GROUP) {
        for (int64_t i = 0; i < a->count; i++)
            print_member_differences(text, a, b, path, a->children[i]->name);
        for (int64_t i = 0; i < b->count; i++)
            if (!hebb_find(a, b->children[i]->name))
                print_member_differences(text, a, b, path, b->children[i]->name);
        return;
    }
    char *before = a ? hebb_print_value(a) : hebb_copy_string("not set");
    char *after = b ? hebb_print_value(b) : hebb_copy_string("not set");
    if (strcmp(before, after) != 0) {
        hebb_text_format(text, "%s%s", text->length > 0 ? ", " : "", path);
        if (strlen(before) + strlen(after) < 60)
            hebb_text_format(text, " (was %s, now %s)", before, after);
    }
    free(before);
    free(after);
}
