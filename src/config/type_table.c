#include "config/type_table.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "config/csv.h"
#include "config/limits.h"

enum { TITLE_ROWS = 50 };

typedef struct {
    HebbCsv csv;
    HebbNode *headings;
    int64_t id_column, capacity;
} Sheet;

static HebbStatus find_header(Sheet *sheet, const char *id_heading) {
    HebbCsv *csv = &sheet->csv;
    for (int row = 0; row < TITLE_ROWS && sheet->id_column < 0; row++) {
        const HebbStatus status = hebb_csv_next(csv);
        if (status != HEBB_OK)
            return status;
        if (csv->field_count == 1)
            hebb_csv_cut(csv, ' ');
        for (int64_t i = 0; i < csv->field_count; i++)
            if (hebb_csv_is_named(hebb_csv_field(csv, i), id_heading))
                sheet->id_column = i;
    }
    if (sheet->id_column < 0)
        return hebb_fail_at((HebbPlace){csv->place.file, 1},
                            "the column \"%s\" is missing; name it in a header row", id_heading);
    if (csv->field_count > HEBB_MAX_KEYS)
        return hebb_fail_at(csv->place, "this table has more than %d columns, which is the limit",
                            HEBB_MAX_KEYS);
    hebb_csv_fix_delimiter(csv, csv->row_delimiter);
    csv->header_fields = csv->field_count;
    for (int64_t i = 0; i < csv->field_count; i++)
        hebb_add_string(sheet->headings, NULL, hebb_csv_field(csv, i));
    return HEBB_OK;
}

static HebbStatus read_row(Sheet *sheet, HebbNode *row) {
    HebbCsv *csv = &sheet->csv;
    if (csv->delimiter == ' ' && csv->field_count < csv->header_fields)
        return hebb_fail_at(csv->place, "this row has fewer fields than the header; write NONE in each gap");
    for (int64_t i = 0; i < csv->field_count; i++) {
        const char *field = hebb_csv_field(csv, i), *heading = sheet->headings->children[i]->text;
        if (!*heading || (i != sheet->id_column && (!*field || hebb_csv_is_named(field, "none null nan na"))))
            continue;
        const bool is_number = i == sheet->id_column || hebb_csv_is_number(field, &(HebbNumber){0});
        HebbNode *value = is_number ? hebb_add_int(row, heading, 0) : hebb_add_string(row, heading, field);
        value->place = csv->place;
        const HebbStatus status =
            is_number ? hebb_csv_number(csv, i, heading, i == sheet->id_column, &value->number) : HEBB_OK;
        if (status != HEBB_OK)
            return status;
    }
    return HEBB_OK;
}

static HebbStatus add_type(Sheet *sheet, const char *population, HebbTypeTable *table) {
    HebbNode *row = hebb_node_new(HEBB_NODE_GROUP, sheet->csv.place);
    HebbNumber id = {0};
    HebbStatus status = hebb_csv_number(&sheet->csv, sheet->id_column, "type's id", true, &id);
    if (status == HEBB_OK && !id.is_whole)
        status = hebb_fail_at(row->place, "the type's id is not a whole number; correct it");
    if (status == HEBB_OK)
        status = read_row(sheet, row);
    const HebbNode *owner = hebb_type_property(row, "population");
    if (status != HEBB_OK || (owner && owner->text && population && strcmp(owner->text, population) != 0)) {
        hebb_node_free(row);
        return status;
    }
    table->types = hebb_grow(table->types, &sheet->capacity, table->count + 1, sizeof *table->types);
    table->types[table->count++] = (HebbType){id.whole, row};
    return HEBB_OK;
}

HebbStatus hebb_types_read(const char *path, const char *id_heading, const char *population,
                           HebbTypeTable *table) {
    Sheet sheet = {.headings = hebb_node_new(HEBB_NODE_LIST, (HebbPlace){0}), .id_column = -1};
    *table = (HebbTypeTable){0};
    HebbStatus status = hebb_csv_open(path, &sheet.csv);
    if (status == HEBB_OK)
        status = find_header(&sheet, id_heading);
    while (status == HEBB_OK && (status = hebb_csv_next(&sheet.csv)) == HEBB_OK && sheet.csv.field_count > 0)
        status = add_type(&sheet, population, table);
    hebb_node_free(sheet.headings);
    hebb_csv_close(&sheet.csv);
    if (table->count > 0)
        qsort(table->types, (size_t)table->count, sizeof *table->types, hebb_compare_int64);
    for (int64_t i = 1; i < table->count && status == HEBB_OK; i++)
        if (table->types[i].id == table->types[i - 1].id)
            status = hebb_fail_at(table->types[i].row->place, "type %" PRId64 " has two rows; remove one",
                                  table->types[i].id);
    return status;
}

void hebb_types_free(HebbTypeTable *table) {
    for (int64_t i = 0; i < table->count; i++)
        hebb_node_free(table->types[i].row);
    free(table->types);
    *table = (HebbTypeTable){0};
}

int64_t hebb_types_find(const HebbTypeTable *table, int64_t id) {
    const int64_t at = hebb_lower_bound(table->types, table->count, sizeof *table->types, id);
    return at < table->count && table->types[at].id == id ? at : -1;
}

const HebbNode *hebb_type_property(const HebbNode *row, const char *headings) {
    for (int64_t i = 0; row && i < row->count; i++)
        if (hebb_csv_is_named(row->children[i]->name, headings))
            return row->children[i];
    return NULL;
}
