/* Rows from a table of text, or from all the tables that match a pattern, as NEST's ranks write them. */
#include <math.h>
#include <string.h>
#include <sys/stat.h>

#include "base/files.h"
#include "base/memory.h"
#include "config/columns.h"
#include "io/input_files.h"
#include "io/rows.h"

enum { MOST_LISTED = 20 };

typedef struct {
    HebbNode *paths;
    int64_t next_path;
    HebbCsv csv;
    HebbColumns columns;
    const char *population; /* the only one to take, or NULL */
} Table;

/* From the file's size and the length of its first lines. */
static double guess_rows(const char *path) {
    struct stat about;
    FILE *file = stat(path, &about) == 0 && S_ISREG(about.st_mode) ? fopen(path, "rb") : NULL;
    if (!file)
        return 0;
    int64_t bytes = 0, lines = 1;
    for (int byte; bytes < 1 << 20 && (byte = getc(file)) != EOF; bytes++)
        lines += byte == '\n';
    fclose(file);
    return bytes > 0 ? (double)lines * (double)about.st_size / (double)bytes : 0;
}

static HebbStatus open_next_file(HebbRowReader *reader) {
    const HebbRowRequest *request = &reader->request;
    Table *table = reader->state;
    hebb_csv_close(&table->csv);
    reader->path = hebb_intern(table->paths->children[table->next_path++]->text);
    if (hebb_csv_open(reader->path, &table->csv) != HEBB_OK)
        return hebb_fail_at(request->file->place, "%s", hebb_last_error());
    const HebbStatus status =
        hebb_columns_find(&table->csv, request->file, request->kind, request->job, &table->columns);
    reader->unit_ms = table->columns.unit_ms;
    return status;
}

static HebbStatus advance(HebbRowReader *reader) {
    Table *table = reader->state;
    HebbStatus status = hebb_csv_next(&table->csv);
    while (status == HEBB_OK && table->csv.field_count == 0 && table->next_path < table->paths->count) {
        status = open_next_file(reader);
        if (status == HEBB_OK)
            status = hebb_csv_next(&table->csv);
    }
    reader->ended = table->csv.field_count == 0;
    return status;
}

static const char *field_of(const Table *table, HebbColumn column) {
    return hebb_csv_field(&table->csv, table->columns.index[column]);
}

static HebbStatus read_cell(const HebbRowReader *reader, HebbColumn column, const char *what,
                            HebbRowCell *cell) {
    Table *table = reader->state;
    const char *field = field_of(table, column);
    const HebbJob *job = reader->request.job;
    HebbNumber number = {0};
    if (job->name_count > 0 && *field &&
        (hebb_job_find_name(job, field) >= 0 || !strchr("0123456789+-", *field))) {
        cell->name = field;
        return HEBB_OK;
    }
    const HebbStatus status = hebb_csv_number(&table->csv, table->columns.index[column], what, true, &number);
    cell->id = number.real;
    if (status != HEBB_OK && *field >= 'A' && column != HEBB_COLUMN_CELL && !job->has_populations)
        return hebb_fail(status, "%s, or leave out network.primitives to take names from this file",
                         hebb_last_error());
    return status;
}

/* A number from its column, or from the row's attributes. `*value` is left as it is if the row gives none. */
static HebbStatus read_property(Table *table, HebbColumn column, const char *name, double *value,
                                bool *is_given) {
    HebbNumber number = {.real = NAN};
    const HebbStatus status =
        *field_of(table, column)
            ? hebb_csv_number(&table->csv, table->columns.index[column], name, false, &number)
            : hebb_csv_attribute(&table->csv, name, &number.real);
    *is_given = !isnan(number.real);
    if (*is_given)
        *value = number.real;
    return status;
}

static HebbStatus next_edge(HebbRowReader *reader, HebbRow *row) {
    Table *table = reader->state;
    HebbStatus status = advance(reader);
    if (status != HEBB_OK || reader->ended)
        return status;
    row->number = table->csv.place.line;
    row->is_undirected = hebb_csv_is_named(field_of(table, HEBB_COLUMN_DIRECTION), "undirected mutual");
    status = read_cell(reader, HEBB_COLUMN_SOURCE, "source", &row->cells[0]);
    if (status == HEBB_OK)
        status = read_cell(reader, HEBB_COLUMN_TARGET, "target", &row->cells[1]);
    if (status == HEBB_OK)
        status = read_property(table, HEBB_COLUMN_WEIGHT, "weight", &row->weight, &row->has_weight);
    if (status == HEBB_OK)
        status = read_property(table, HEBB_COLUMN_DELAY, "delay", &row->time_ms, &row->has_time);
    if (status == HEBB_OK)
        status = read_property(table, HEBB_COLUMN_NSYNS, "nsyns", &row->nsyns, &(bool){false});
    row->time_ms *= reader->unit_ms;
    return status;
}

static HebbStatus next_spike(HebbRowReader *reader, HebbRow *row) {
    Table *table = reader->state;
    HebbNumber time = {0};
    HebbStatus status;
    do
        status = advance(reader);
    while (status == HEBB_OK && !reader->ended && table->population &&
           strcmp(field_of(table, HEBB_COLUMN_POPULATION), table->population) != 0);
    if (status != HEBB_OK || reader->ended)
        return status;
    row->number = table->csv.place.line;
    status = read_cell(reader, HEBB_COLUMN_CELL, "cell", &row->cells[0]);
    if (status == HEBB_OK)
        status = hebb_csv_number(&table->csv, table->columns.index[HEBB_COLUMN_TIME], "time", false, &time);
    row->time_ms = time.real * reader->unit_ms;
    return status;
}

/* Reads on until it meets the population `wanted`, or the end. Lists the first few that it has met. */
static HebbStatus survey_populations(HebbRowReader *reader, const char *wanted, HebbNode *met,
                                     bool *is_found) {
    Table *table = reader->state;
    HebbStatus status = HEBB_OK;
    while (!*is_found && (status = advance(reader)) == HEBB_OK && !reader->ended) {
        const char *name = field_of(table, HEBB_COLUMN_POPULATION);
        bool is_new = met->count < MOST_LISTED;
        for (int64_t i = 0; is_new && i < met->count; i++)
            is_new = strcmp(met->children[i]->text, name) != 0;
        if (is_new)
            hebb_add_string(met, NULL, name);
        *is_found = wanted && strcmp(name, wanted) == 0;
    }
    table->next_path = 0;
    reader->ended = false;
    return status == HEBB_OK ? open_next_file(reader) : status;
}

static HebbStatus choose_population(HebbRowReader *reader) {
    Table *table = reader->state;
    const char *asked = reader->request.file->population, *wanted = asked ? asked : reader->request.ends[0];
    HebbNode *met = hebb_node_new(HEBB_NODE_LIST, (HebbPlace){0});
    bool is_found = false;
    HebbStatus status = survey_populations(reader, wanted, met, &is_found);
    if (is_found || (met->count == 1 && !asked)) {
        table->population = reader->populations[0] =
            hebb_copy_string(is_found ? wanted : met->children[0]->text);
    } else if (status == HEBB_OK && met->count > 0) {
        status = hebb_rows_fail_to_choose(reader, met);
        if (!asked && !table->columns.has_node_ids) { /* the column may be just a label */
            hebb_warn("%s, unless the ids run on from one to the next", hebb_last_error());
            status = HEBB_OK;
        }
    }
    hebb_node_free(met);
    return status;
}

static void release(void *state) {
    Table *table = state;
    hebb_csv_close(&table->csv);
    hebb_node_free(table->paths);
}

HebbStatus hebb_open_table_rows(HebbRowReader *reader) {
    const HebbInputFile *file = reader->request.file;
    Table *table = reader->state = hebb_allocate(1, sizeof *table);
    reader->next = reader->request.kind == HEBB_ROWS_OF_EDGES ? next_edge : next_spike;
    reader->release = release;
    table->paths = hebb_input_paths(file->path);
    const HebbStatus status = open_next_file(reader);
    if (status != HEBB_OK)
        return status;
    for (int64_t i = 0; i < table->paths->count; i++)
        reader->expected_rows += guess_rows(table->paths->children[i]->text);
    const int64_t *index = table->columns.index;
    reader->has_weights = index[HEBB_COLUMN_WEIGHT] >= 0 || table->csv.may_have_attributes;
    reader->has_delays = index[HEBB_COLUMN_DELAY] >= 0 || table->csv.may_have_attributes;
    if (file->edge_types)
        hebb_rows_warn_of_key(reader, "edge_types", "this is not a SONATA file");
    if (file->population && index[HEBB_COLUMN_POPULATION] < 0)
        hebb_rows_warn_of_key(reader, "population", "this table has no such column");
    return index[HEBB_COLUMN_POPULATION] >= 0 ? choose_population(reader) : HEBB_OK;
}
