#include "models/learned/examples.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "config/csv.h"

enum { MOST_EXAMPLES = 100000, MOST_CATEGORIES = 1000, MOST_LABELS = 100 };

/* The label is the last column, and a category. */
typedef struct {
    const char *name;
    bool is_number;
    int64_t primitives, width; /* in all, and for one value */
    double low, high;
    char **categories;
    int64_t category_count, category_capacity;
} Column;

typedef struct {
    double number; /* NaN if the field is empty */
    const char *category;
} Value;

typedef struct {
    Column *columns;
    int column_count;
    Value *values; /* row by row */
    int64_t rows, capacity;
} Sheet;

static int compare_names(const void *a, const void *b) {
    return strcmp(*(char *const *)a, *(char *const *)b);
}

static char **find_category(const Column *column, const char *name) {
    return column->category_count == 0 ? NULL
                                       : bsearch(&name, column->categories, (size_t)column->category_count,
                                                 sizeof name, compare_names);
}

static HebbStatus read_category(const HebbCsv *csv, const char *field, int64_t most, Column *column,
                                Value *value) {
    if (!find_category(column, field)) {
        if (column->category_count == most)
            return hebb_fail_at(csv->place,
                                "the column \"%s\" has more than %" PRId64 " categories; merge some of them",
                                column->name, most);
        column->categories = hebb_grow(column->categories, &column->category_capacity,
                                       column->category_count + 1, sizeof field);
        column->categories[column->category_count++] = hebb_copy_string(field);
        qsort(column->categories, (size_t)column->category_count, sizeof field, compare_names);
    }
    *value = (Value){0, *find_category(column, field)};
    return HEBB_OK;
}

static HebbStatus read_value(HebbCsv *csv, int64_t index, bool is_label, Column *column, Value *value) {
    const char *field = hebb_csv_field(csv, index);
    *value = (Value){NAN, NULL};
    if (!*field)
        return is_label ? hebb_fail_at(csv->place, "this example has no label; give it one, or remove it")
                        : HEBB_OK;
    if (!column->is_number)
        return read_category(csv, field, is_label ? MOST_LABELS : MOST_CATEGORIES, column, value);
    HebbNumber number = {0};
    const HebbStatus status = hebb_csv_number(csv, index, column->name, false, &number);
    value->number = number.real;
    column->low = fmin(column->low, number.real);
    column->high = fmax(column->high, number.real);
    return status;
}

static HebbStatus read_rows(HebbCsv *csv, const int64_t *indices, Sheet *sheet) {
    const int width = sheet->column_count;
    HebbStatus status;
    while ((status = hebb_csv_next(csv)) == HEBB_OK && csv->field_count > 0) {
        if (sheet->rows == MOST_EXAMPLES)
            return hebb_fail_at(csv->place, "there are more than %d examples, which is the limit; use fewer",
                                MOST_EXAMPLES);
        sheet->values = hebb_grow(sheet->values, &sheet->capacity, ++sheet->rows * width, sizeof(Value));
        for (int c = 0; c < width && status == HEBB_OK; c++)
            status = read_value(csv, indices[c], c == width - 1, &sheet->columns[c],
                                &sheet->values[(sheet->rows - 1) * width + c]);
        if (status != HEBB_OK)
            break;
    }
    return status;
}

/* A name as hebb_csv_is_named wants it. A new string. */
static char *spell_heading(const char *name) {
    char *heading = hebb_copy_string(name), *end = heading;
    for (; *name; name++)
        if (!strchr("()[]#", *name))
            *end++ = (char)(strchr(" -", *name) ? '_' : tolower((unsigned char)*name));
    while (end > heading && end[-1] == '_')
        end--;
    *end = '\0';
    return heading;
}

/* The first of the sheet's columns that the current row does not name; their number if it names all. */
static int match_header(const HebbCsv *csv, const Sheet *sheet, int64_t *indices) {
    for (int c = 0; c < sheet->column_count; c++) {
        char *heading = spell_heading(sheet->columns[c].name);
        indices[c] = 0;
        while (indices[c] < csv->field_count && !hebb_csv_is_named(hebb_csv_field(csv, indices[c]), heading))
            indices[c]++;
        free(heading);
        if (indices[c] == csv->field_count)
            return c;
    }
    return sheet->column_count;
}

/* A title may stand above it. */
static HebbStatus find_header(HebbCsv *csv, const Sheet *sheet, int64_t *indices) {
    enum { TITLE_ROWS = 20 };
    HebbPlace nearest = {csv->place.file, 1};
    int most = 0;
    for (int row = 0; row < TITLE_ROWS; row++) {
        const HebbStatus status = hebb_csv_next(csv);
        const int found = status == HEBB_OK ? match_header(csv, sheet, indices) : 0;
        if (found == sheet->column_count)
            hebb_csv_fix_delimiter(csv, csv->row_delimiter);
        if (status != HEBB_OK || found == sheet->column_count)
            return status;
        nearest = found > most ? csv->place : nearest;
        most = (int)hebb_max(most, found);
    }
    return hebb_fail_at(nearest, "the column \"%s\" is missing; name it in a header row",
                        sheet->columns[most].name);
}

static HebbStatus read_sheet(const char *path, Sheet *sheet) {
    HebbCsv csv;
    HebbStatus status = hebb_csv_open(path, &csv);
    if (status != HEBB_OK)
        return status;
    int64_t *indices = hebb_allocate(sheet->column_count, sizeof *indices);
    status = find_header(&csv, sheet, indices);
    if (status == HEBB_OK)
        status = read_rows(&csv, indices, sheet);
    if (status == HEBB_OK && sheet->columns[sheet->column_count - 1].category_count < 2)
        status =
            hebb_fail(HEBB_BAD_INPUT, "%s: the examples need at least two different labels; add some", path);
    free(indices);
    hebb_csv_close(&csv);
    return status;
}

/* `given` is NULL for the label. */
static HebbStatus choose_encoding(const HebbNode *given, Column *column) {
    column->width = hebb_int_or(given, "width", 1);
    column->primitives = hebb_int_or(given, "primitives", column->category_count);
    column->low = hebb_real_or(given, "low", column->low);
    column->high = hebb_real_or(given, "high", column->high);
    if (column->is_number && column->width > column->primitives)
        return hebb_fail_at(given->place, "this column's width exceeds its primitives; lower it");
    if (column->is_number && !(column->low < column->high))
        return hebb_fail_at(given->place,
                            "the column \"%s\" has no range of values; give it a low below its high",
                            column->name);
    return HEBB_OK;
}

/* The first of a value's primitives, counted within its column. */
static int64_t place_value(const Column *column, Value value) {
    if (!column->is_number)
        return find_category(column, value.category) - column->categories;
    const double share = (value.number - column->low) / (column->high - column->low);
    return llround(fmin(fmax(share, 0), 1) * (double)(column->primitives - column->width));
}

static void encode(const Sheet *sheet, HebbExamples *examples) {
    int64_t used = 0, capacity = 0;
    examples->count = sheet->rows;
    examples->starts = hebb_allocate(sheet->rows + 1, sizeof(int64_t));
    for (int64_t row = 0; row < sheet->rows; examples->starts[++row] = used) {
        for (int64_t c = 0, first = 0; c < sheet->column_count; first += sheet->columns[c++].primitives) {
            const Column *column = &sheet->columns[c];
            const Value value = sheet->values[row * sheet->column_count + c];
            examples->primitives =
                hebb_grow(examples->primitives, &capacity, used + column->width, sizeof used);
            for (int64_t i = 0; !isnan(value.number) && i < column->width; i++)
                examples->primitives[used++] = first + place_value(column, value) + i;
        }
    }
}

static HebbStatus name_columns(const HebbNode *given, Sheet *sheet) {
    const HebbNode *inputs = hebb_get(given, "columns");
    sheet->column_count = hebb_to_int(inputs->count + 1);
    sheet->columns = hebb_allocate(sheet->column_count, sizeof *sheet->columns);
    sheet->columns[inputs->count].name = hebb_get_string(given, "label");
    for (int64_t c = 0; c < inputs->count; c++) {
        const HebbNode *input = inputs->children[c];
        sheet->columns[c] = (Column){hebb_get_string(input, "name"), hebb_is(input, "encoding", "number"),
                                     .low = INFINITY, .high = -INFINITY};
        if (hebb_is(given, "label", sheet->columns[c].name))
            return hebb_fail_at(input->place, "the label cannot be an input too; remove this column");
    }
    return inputs->count > 0 ? HEBB_OK : hebb_fail_at(inputs->place, "there are no columns; list the inputs");
}

static void free_names(char **names, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        free(names[i]);
    free(names);
}

HebbStatus hebb_examples_read(const HebbJob *job, HebbExamples *examples) {
    const HebbNode *given = hebb_get(job->root, "lessons.examples"), *inputs = hebb_get(given, "columns");
    Sheet sheet = {0};
    *examples = (HebbExamples){0};
    HebbStatus status = name_columns(given, &sheet);
    if (status == HEBB_OK)
        status = read_sheet(hebb_get_string(given, "path"), &sheet);
    int64_t needed = 0;
    for (int c = 0; c < sheet.column_count && status == HEBB_OK; needed += sheet.columns[c++].primitives)
        status = choose_encoding(c < inputs->count ? inputs->children[c] : NULL, &sheet.columns[c]);
    const Column *label = &sheet.columns[inputs->count];
    if (status == HEBB_OK && needed > job->primitives)
        status = hebb_fail_at(given->place,
                              "these examples need %" PRId64 " primitives, the last %" PRId64
                              " of them for the labels; raise network.primitives",
                              needed, label->category_count);
    if (status == HEBB_OK)
        encode(&sheet, examples);
    examples->labels = label->categories;
    examples->label_count = label->category_count;
    examples->first_label = needed - label->category_count;
    for (int64_t c = 0; c < inputs->count; c++)
        free_names(sheet.columns[c].categories, sheet.columns[c].category_count);
    free(sheet.columns);
    free(sheet.values);
    return status;
}

void hebb_examples_free(HebbExamples *examples) {
    free(examples->primitives);
    free(examples->starts);
    free_names(examples->labels, examples->label_count);
}
