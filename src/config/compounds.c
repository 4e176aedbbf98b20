#include "config/compounds.h"

#include <string.h>
#include <strings.h>

#include "base/files.h"
#include "base/memory.h"

/* Members are sorted, so that one compound has one spelling. */
static HebbStatus add_compound(HebbTable *table, int64_t *members, int64_t count, HebbPlace place) {
    if (count < 2)
        return hebb_fail_at(place,
                            "a compound needs a list of at least two primitives, such as ( [0, 1, 2] )");
    if (hebb_sort_unique(members, count) < count)
        return hebb_fail_at(place, "this compound lists a primitive twice; remove one");
    hebb_table_add(table, members, count);
    return HEBB_OK;
}

static HebbStatus read_list(const HebbJob *job, const HebbNode *list, HebbTable *table) {
    HebbFaults faults = {0};
    for (int64_t i = 0; i < hebb_item_count(list); i++) {
        const HebbNode *compound = hebb_item(list, i);
        const int64_t count = hebb_item_count(compound);
        int64_t *members = hebb_allocate(count, sizeof *members);
        HebbStatus status = HEBB_OK;
        for (int64_t j = 0; j < count && status == HEBB_OK; j++)
            status = hebb_job_primitive(job, hebb_item(compound, j), &members[j]);
        hebb_faults_add(&faults,
                        status == HEBB_OK ? add_compound(table, members, count, compound->place) : status);
        free(members);
    }
    return hebb_faults_finish(&faults);
}

static HebbStatus read_member(const HebbJob *job, const HebbCsv *csv, int64_t column, int64_t *member) {
    HebbNode node = {
        .kind = HEBB_NODE_STRING, .place = csv->place, .text = (char *)hebb_csv_field(csv, column)};
    if (hebb_job_find_name(job, node.text) < 0 && strchr("0123456789+-", node.text[0])) {
        const HebbStatus status = hebb_csv_number(csv, column, "primitive", &node.number);
        if (status != HEBB_OK)
            return status;
        node.kind = HEBB_NODE_NUMBER;
        node.text = NULL;
    }
    return hebb_job_primitive(job, &node, member);
}

/* A title or a header: no field is a number or a primitive's name. */
static bool is_heading(const HebbJob *job, const HebbCsv *csv) {
    HebbNumber number;
    for (int64_t i = 0; i < csv->field_count; i++) {
        const char *field = hebb_csv_field(csv, i);
        if (hebb_job_find_name(job, field) >= 0 || hebb_number_parse(field, &number) == HEBB_NUMBER_OK)
            return false;
    }
    return true;
}

/* The header's column that labels the compounds and holds no member, or -1. pandas and R leave its name
 * empty. */
static int64_t find_label_column(const HebbCsv *csv) {
    static const char *const labels[] = {"compound", "compound_id", "id", "index", "name", "label"};
    if (csv->field_count < 3)
        return -1;
    for (int64_t i = 0; i < csv->field_count; i++)
        for (size_t j = 0; j < HEBB_COUNT(labels); j++)
            if (strcasecmp(hebb_csv_field(csv, i), labels[j]) == 0)
                return i;
    return *hebb_csv_field(csv, 0) ? -1 : 0;
}

HebbStatus hebb_compounds_read_csv(const HebbJob *job, HebbCsv *csv, HebbTable *table) {
    int64_t label = -1, *members = NULL, capacity = 0;
    HebbStatus status;
    while ((status = hebb_csv_next(csv)) == HEBB_OK && csv->field_count > 0) {
        if (strncmp(hebb_csv_field(csv, 0), "# ", 2) == 0)
            continue;
        if (table->rows == 0 && is_heading(job, csv)) {
            label = find_label_column(csv);
            continue;
        }
        if (table->rows == 0)
            hebb_csv_fix_delimiter(csv);
        members = hebb_grow(members, &capacity, csv->field_count, sizeof *members);
        int64_t count = 0;
        for (int64_t i = 0; i < csv->field_count && status == HEBB_OK; i++)
            if (i != label)
                status = read_member(job, csv, i, &members[count++]);
        if (status == HEBB_OK)
            status = add_compound(table, members, count, csv->place);
        if (status != HEBB_OK)
            break;
    }
    free(members);
    if (status == HEBB_OK && table->rows == 0)
        return hebb_fail_at(
            (HebbPlace){csv->place.file, 0},
            "found no compounds; list one on each row, by number or by a name from network.names");
    return status;
}

static HebbStatus read_file(const HebbJob *job, const HebbNode *name, HebbTable *table) {
    char *path = hebb_path_beside(name->place.line > 0 ? name->place.file : NULL, name->text);
    HebbCsv csv;
    const HebbStatus status = hebb_csv_open(path, &csv) == HEBB_OK
                                  ? hebb_compounds_read_csv(job, &csv, table)
                                  : hebb_fail_at(name->place, "%s", hebb_last_error());
    hebb_csv_close(&csv);
    free(path);
    return status;
}

HebbStatus hebb_compounds_resolve(HebbJob *job) {
    HebbNode *network = hebb_find(job->root, "network");
    const HebbNode *given = hebb_find(network, "compounds");
    if (!given)
        return HEBB_OK;
    if (hebb_find(network, "layout"))
        return hebb_fail_at(given->place, "the network has both compounds and a layout; keep one");
    if (given->kind == HEBB_NODE_TABLE) { /* from an earlier job, which may have had more primitives */
        HebbNode member = {.kind = HEBB_NODE_NUMBER, .place = given->place, .number.is_whole = true};
        for (int64_t i = 0; i < given->table->value_count; i++)
            member.number.whole = hebb_max(member.number.whole, given->table->values[i]);
        return hebb_job_primitive(job, &member, &(int64_t){0});
    }
    HebbNode *resolved = hebb_node_new(HEBB_NODE_TABLE, given->place);
    const HebbStatus status = given->kind == HEBB_NODE_STRING ? read_file(job, given, resolved->table)
                                                              : read_list(job, given, resolved->table);
    hebb_node_add(network, "compounds", resolved);
    return status;
}
