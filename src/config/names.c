#include "config/names.h"

#include <inttypes.h>
#include <search.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "config/columns.h"
#include "config/compounds.h"
#include "config/keys.h"

static bool is_text(const HebbNode *node) {
    return node && node->kind == HEBB_NODE_STRING;
}

bool hebb_names_are_wanted(const HebbNode *given) {
    const HebbNode *network = hebb_find(given, "network"), *names = hebb_find(network, "names");
    if (is_text(names))
        return true;
    return !hebb_find(network, "primitives") && !hebb_find(network, "populations") &&
           (names || is_text(hebb_find(network, "compounds")) || hebb_find(network, "wiring.path"));
}

/* One name on each row: under a heading such as "name", or else in the first column. */
static HebbStatus read_list(HebbCsv *csv, HebbNode *list) {
    int64_t column = 0;
    HebbStatus status;
    for (bool is_first = true; (status = hebb_csv_next(csv)) == HEBB_OK && csv->field_count > 0;) {
        if (hebb_csv_is_comment(csv))
            continue;
        bool is_header = false;
        for (int64_t i = 0; is_first && !is_header && i < csv->field_count; i++) {
            is_header = hebb_csv_is_named(hebb_csv_field(csv, i), "name names cell_name label neuron");
            column = is_header ? i : 0;
        }
        if (is_first)
            hebb_csv_fix_delimiter(csv, csv->row_delimiter);
        if (!is_header)
            hebb_add_string(list, NULL, hebb_csv_field(csv, column))->place = csv->place;
        is_first = false;
    }
    return status;
}

static HebbStatus read_edges(HebbCsv *csv, const HebbInputFile *file, HebbNameSet *names) {
    HebbColumns columns;
    HebbStatus status = hebb_columns_find(csv, file, HEBB_ROWS_OF_EDGES, NULL, &columns);
    while (status == HEBB_OK && (status = hebb_csv_next(csv)) == HEBB_OK && csv->field_count > 0) {
        hebb_names_add(names, hebb_csv_field(csv, columns.index[HEBB_COLUMN_SOURCE]), csv->place);
        hebb_names_add(names, hebb_csv_field(csv, columns.index[HEBB_COLUMN_TARGET]), csv->place);
    }
    return status;
}

/* Gives `network` the names in the table of compounds, and then any others in the table of synapses. */
static HebbStatus take_from_tables(HebbNode *network, const HebbNode *checked, HebbNameSet *names) {
    const HebbNode *compounds = hebb_find(checked, "compounds");
    const HebbInputFile edges = hebb_input_file_read(hebb_find(checked, "wiring"), "path");
    HebbStatus status = HEBB_OK;
    HebbCsv csv = {0};
    if (is_text(compounds)) {
        bool has_header = false;
        status = hebb_csv_open_named(compounds, &csv);
        if (status == HEBB_OK)
            status =
                hebb_compounds_list_names(&csv, hebb_answer(checked, "compounds_header"), names, &has_header);
        hebb_add_bool(network, "compounds_header", has_header);
        hebb_csv_close(&csv);
    }
    if (status == HEBB_OK && edges.path) {
        HebbNameSet of_cells = hebb_names_start(edges.place);
        status = hebb_csv_open_named(hebb_get(checked, "wiring.path"), &csv);
        if (status == HEBB_OK && !hebb_csv_is_hdf5(&csv))
            status = read_edges(&csv, &edges, &of_cells);
        for (int64_t i = 0; i < of_cells.list->count; i++)
            hebb_names_add(names, of_cells.list->children[i]->text, of_cells.list->children[i]->place);
        if (of_cells.list->count > 0)
            hebb_default_int(network, "cells_per_primitive", 1);
        if (of_cells.list->count > 0 && !names->of_number.file)
            names->of_number = of_cells.of_number;
        hebb_names_free(&of_cells);
        hebb_csv_close(&csv);
    }
    if (status != HEBB_OK || names->list->count == 0 || !names->of_number.file)
        return status;
    const HebbNode *first = names->list->children[0];
    return hebb_fail_at(names->of_number,
                        "this row has a number where line %" PRId64
                        " has the name \"%.60s\"; a name cannot be a number, so put a letter in it",
                        first->place.line, first->text);
}

/* Ignoring case and a full stop at the end. */
static int compare_loosely(const void *a, const void *b) {
    const char *texts[2] = {(*(HebbNode *const *)a)->text, (*(HebbNode *const *)b)->text};
    size_t lengths[2];
    for (int i = 0; i < 2; i++)
        lengths[i] = strlen(texts[i]) - (texts[i][strlen(texts[i]) - 1] == '.');
    const int order = strncasecmp(texts[0], texts[1], lengths[lengths[1] < lengths[0]]);
    return order != 0 ? order : (lengths[0] > lengths[1]) - (lengths[0] < lengths[1]);
}

/* A control character, an accent that is a character of its own, or a full-width letter. */
static bool has_look_alike(const char *name) {
    for (const unsigned char *at = (const unsigned char *)name; *at; at++)
        if (*at < ' ' || *at == 0xcc || (*at == 0xef && (at[1] == 0xbc || at[1] == 0xbd)))
            return true;
    return false;
}

/* With no list to check them against, a slip would make a new primitive. */
static void warn_of_slips(const HebbNode *list) {
    enum { MOST_WARNINGS = 5 };
    HebbNode **names = hebb_duplicate((const void *)list->children, list->count, sizeof(HebbNode *));
    qsort((void *)names, (size_t)list->count, sizeof(HebbNode *), compare_loosely);
    for (int64_t i = 0, warnings = 0; i < list->count && warnings < MOST_WARNINGS; i++) {
        const HebbPlace place = names[i]->place;
        const bool has_twin =
                       i > 0 && compare_loosely((const void *)&names[i - 1], (const void *)&names[i]) == 0,
                   is_odd = has_look_alike(names[i]->text);
        if (has_twin)
            hebb_warn("%s:%" PRId64
                      ": \"%.60s\" and \"%.60s\" are two primitives; spell them alike if they are one",
                      place.file, place.line, names[i]->text, names[i - 1]->text);
        else if (is_odd)
            hebb_warn("%s:%" PRId64 ": a name here has an invisible, combining or full-width character, so "
                      "it differs from one that looks the same",
                      place.file, place.line);
        warnings += has_twin || is_odd;
    }
    free((void *)names);
}

static HebbStatus find_names(HebbNode *network, const HebbNode *checked) {
    const HebbNode *listed = hebb_find(checked, "names");
    if (listed && !is_text(listed))
        return HEBB_OK;
    HebbNameSet names = hebb_names_start(listed ? listed->place : network->place);
    HebbCsv csv = {0};
    HebbStatus status =
        listed ? hebb_csv_open_named(listed, &csv) : take_from_tables(network, checked, &names);
    if (status == HEBB_OK && listed)
        status = read_list(&csv, names.list);
    else if (status == HEBB_OK && names.list->count > 0)
        warn_of_slips(names.list);
    hebb_csv_close(&csv);
    hebb_node_add(network, "names", hebb_node_copy(names.list));
    hebb_names_free(&names);
    return status;
}

HebbStatus hebb_names_complete(HebbNode *given, bool was_resolved) {
    HebbNode *network = hebb_find(given, "network"), *checked = NULL;
    const bool has_size = hebb_find(network, "primitives") || hebb_find(network, "populations");
    if (!has_size)
        hebb_add_int(network, "primitives", 1); /* so that the keys for reading can be checked first */
    HebbStatus status = hebb_resolve(given, was_resolved, &checked);
    if (status == HEBB_OK)
        status = find_names(network, hebb_get(checked, "network"));
    hebb_node_free(checked);
    if (status != HEBB_OK || has_size)
        return status;
    const int64_t count = hebb_item_count(hebb_get(network, "names"));
    hebb_add_int(network, "primitives", count)->place = network->place;
    return count > 0
               ? HEBB_OK
               : hebb_fail_at(network->place, "network.primitives is required, since the job's files have "
                                              "no names to count; give a whole number");
}
