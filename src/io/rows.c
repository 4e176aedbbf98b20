#include "io/rows.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>

#include "base/memory.h"
#include "io/shared_files.h"
#include "parallel/sort.h"

enum { WEIGHT = 2, GROUP_ID, GROUP_INDEX, DATASETS, PIECE = 1 << 16 };

static const struct {
    const char *group;
    int columns;
    const char *labels[HEBB_ROW_COLUMNS], *csv_names[HEBB_ROW_COLUMNS];
    const char *datasets[DATASETS][2]; /* the name, and an older one */
} kinds[] = {
    [HEBB_ROWS_OF_EDGES] = {"/edges",
                            3,
                            {"source", "target", "weight"},
                            {"source source_node_id source_id pre from",
                             "target target_node_id target_id post to", "weight weights syn_weight w"},
                            {{"source_node_id", "source_gid"},
                             {"target_node_id", "target_gid"},
                             {"0/syn_weight"},
                             {"edge_group_id", "edge_group"},
                             {"edge_group_index"}}},
    [HEBB_ROWS_OF_SPIKES] =
        {"/spikes",
         2,
         {"cell", "time"},
         {"cell cell_id node_id node_ids gid gids neuron id",
          "time time_ms time_s timestamp timestamp_ms timestamps timestamps_ms timestamps_s t t_ms t_s"},
         {{"node_ids", "gids"}, {"timestamps"}}},
};

HebbStatus hebb_rows_fail(const HebbRowReader *reader, int64_t number, const char *format, ...) {
    char message[HEBB_MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    return hebb_fail(HEBB_BAD_INPUT, reader->is_sonata ? "%s: row %" PRId64 ": %s" : "%s:%" PRId64 ": %s",
                     reader->path, number, message);
}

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

static HebbStatus open_csv(HebbRowReader *reader, const HebbTeam *team) {
    reader->ended = team->rank != 0;
    if (reader->ended)
        return HEBB_OK;
    const int count = kinds[reader->kind].columns;
    for (int i = 0; i < count; i++)
        reader->columns[i] =
            (HebbCsvColumn){.names = kinds[reader->kind].csv_names[i], .optional = i == WEIGHT};
    HebbStatus status = hebb_csv_open(reader->path, &reader->csv);
    if (status == HEBB_OK)
        status = hebb_csv_find_header(&reader->csv, reader->columns, count);
    reader->has_weights = count > WEIGHT && reader->columns[WEIGHT].index >= 0;
    reader->time_unit = reader->columns[1].says_seconds ? 1000 : 1;
    reader->expected_rows = guess_rows(reader->path);
    if (status == HEBB_OK && count > WEIGHT && !reader->has_weights && reader->csv.header_fields > WEIGHT)
        hebb_warn("%s: no column is headed \"weight\", so all but the source and the target are left out",
                  reader->path);
    return status;
}

static hid_t open_member(const HebbRowReader *reader, const char *name) {
    char *path = hebb_format("%s/%s", reader->population, name);
    const hid_t dataset = H5Dopen2(reader->file.id, path, H5P_DEFAULT);
    free(path);
    return dataset;
}

static herr_t list_name(hid_t group, const char *name, const H5L_info_t *link, void *list) {
    (void)group;
    (void)link;
    hebb_add_string(list, NULL, name);
    return 0;
}

static HebbNode *list_members(const HebbRowReader *reader, const char *group) {
    HebbNode *names = hebb_node_new(HEBB_NODE_LIST, (HebbPlace){0});
    H5Literate_by_name(reader->file.id, group, H5_INDEX_NAME, H5_ITER_INC, NULL, list_name, names,
                       H5P_DEFAULT);
    return names;
}

static bool any_group_has_weights(const HebbRowReader *reader) {
    HebbNode *names = list_members(reader, reader->population);
    bool found = false;
    for (int64_t i = 0; i < names->count && !found; i++) {
        char *path = hebb_format("%s/%s/syn_weight", reader->population, names->children[i]->text);
        found = hebb_h5_has(&reader->file, path);
        free(path);
    }
    hebb_node_free(names);
    return found;
}

static HebbStatus find_population(HebbRowReader *reader, const char *wanted) {
    const char *group = kinds[reader->kind].group;
    HebbNode *names = list_members(reader, group);
    HebbText listed = {0};
    for (int64_t i = 0; i < names->count; i++) {
        const char *name = names->children[i]->text;
        hebb_text_format(&listed, "%s\"%s\"", i > 0 ? ", " : "", name);
        if (reader->population)
            continue;
        if (strcmp(name, "timestamps") == 0 || strcmp(name, "edge_type_id") == 0)
            reader->population = hebb_copy_string(group); /* old files have no populations */
        else if (wanted ? strcmp(name, wanted) == 0 : names->count == 1)
            reader->population = hebb_format("%s/%s", group, name);
    }
    HebbStatus status = HEBB_OK;
    if (names->count == 0)
        status = hebb_fail(HEBB_BAD_INPUT, "%s: there is nothing under %s; give a SONATA file of %s",
                           reader->path, group, group + 1);
    else if (!reader->population)
        status = hebb_fail(HEBB_BAD_INPUT,
                           "%s: the populations are %.500s; choose one with the key \"population\"",
                           reader->path, listed.data);
    free(listed.data);
    hebb_node_free(names);
    return status;
}

static HebbStatus read_time_unit(HebbRowReader *reader) {
    char *path = hebb_format("%s/timestamps", reader->population),
         *units = hebb_h5_get_string(&reader->file, path, "units");
    reader->time_unit = !units || strcmp(units, "ms") == 0 ? 1 : strcmp(units, "s") == 0 ? 1000 : 0;
    const HebbStatus status =
        reader->time_unit > 0
            ? HEBB_OK
            : hebb_fail(HEBB_BAD_INPUT, "%s: %s has the units \"%.20s\"; use \"ms\" or \"s\"", reader->path,
                        path, units);
    free(units);
    free(path);
    return status;
}

static HebbStatus open_sonata(HebbRowReader *reader, const HebbTeam *team, const char *population) {
    HebbStatus status = hebb_h5_open(NULL, reader->path, false, &reader->file);
    if (status == HEBB_OK)
        status = find_population(reader, population);
    if (status != HEBB_OK)
        return status;
    for (int i = 0; i < DATASETS; i++) {
        const char *const *names = kinds[reader->kind].datasets[i];
        for (int j = 0; j < 2 && names[j] && reader->datasets[i] <= 0; j++)
            reader->datasets[i] = open_member(reader, names[j]);
        if (i < WEIGHT && reader->datasets[i] <= 0)
            return hebb_fail(HEBB_BAD_INPUT, "%s: the column %s/%s is missing; add it", reader->path,
                             reader->population, names[0]);
        if (i != WEIGHT && reader->datasets[i] > 0 &&
            (hebb_h5_length(reader->datasets[i]) < 0 ||
             hebb_h5_length(reader->datasets[i]) != hebb_h5_length(reader->datasets[0])))
            return hebb_fail(HEBB_BAD_INPUT, "%s: %s/%s is not as long as the other columns; correct it",
                             reader->path, reader->population, names[0]);
    }
    const int64_t rows = hebb_h5_length(reader->datasets[0]);
    reader->has_weights = reader->kind == HEBB_ROWS_OF_EDGES && any_group_has_weights(reader);
    reader->expected_rows = (double)rows;
    reader->next = hebb_share(rows, team->rank, team->ranks);
    reader->end = hebb_share(rows, team->rank + 1, team->ranks);
    reader->piece_capacity = hebb_min(PIECE, reader->end - reader->next);
    reader->piece = hebb_allocate(DATASETS * reader->piece_capacity, sizeof *reader->piece);
    return reader->kind == HEBB_ROWS_OF_SPIKES ? read_time_unit(reader) : HEBB_OK;
}

HebbStatus hebb_rows_open(HebbRowReader *reader, const HebbTeam *team, const char *path,
                          const char *population, HebbRowKind kind) {
    *reader = (HebbRowReader){.path = path,
                              .kind = kind,
                              .is_sonata = hebb_team_max(team, team->rank == 0 && hebb_h5_is_hdf5(path))};
    if (!reader->is_sonata)
        return open_csv(reader, team);
    const HebbStatus status = hebb_require_same_file(team, path);
    return status == HEBB_OK ? open_sonata(reader, team, population) : status;
}

void hebb_rows_close(HebbRowReader *reader) {
    for (int i = 0; i < DATASETS; i++)
        if (reader->datasets[i] > 0)
            H5Dclose(reader->datasets[i]);
    hebb_h5_close(&reader->file);
    hebb_csv_close(&reader->csv);
    free(reader->population);
    free(reader->piece);
}

static HebbStatus next_from_csv(HebbRowReader *reader, HebbRow *row) {
    HebbStatus status = hebb_csv_next(&reader->csv);
    reader->ended = reader->csv.field_count == 0;
    row->number = reader->csv.place.line;
    for (int i = 0; i < WEIGHT + reader->has_weights && status == HEBB_OK && !reader->ended; i++) {
        HebbNumber number = {0};
        status = hebb_csv_number(&reader->csv, reader->columns[i].index, kinds[reader->kind].labels[i],
                                 i == 0 || (i == 1 && reader->kind == HEBB_ROWS_OF_EDGES), &number);
        row->values[i] = number.real;
    }
    return status;
}

static double *piece_column(const HebbRowReader *reader, int64_t dataset) {
    return reader->piece + dataset * reader->piece_capacity;
}

/* Where a weight is kept, and the row of the piece that wants it. */
typedef struct {
    int64_t group, index, row;
} Errand;

/* -1, which no group or index has, unless the value is a whole number from 0. */
static int64_t as_index(double value) {
    return value >= 0 && value < 0x1p53 && value == floor(value) ? (int64_t)value : -1;
}

static HebbStatus fetch_from_group(const HebbRowReader *reader, const Errand *errands, int64_t count) {
    char *name = hebb_format("%" PRId64 "/syn_weight", errands->group);
    const hid_t dataset = open_member(reader, name);
    int64_t *indices = hebb_allocate(count, sizeof *indices);
    double *weights = hebb_allocate(count, sizeof *weights);
    for (int64_t i = 0; i < count; i++)
        indices[i] = errands[i].index;
    const bool is_read = hebb_h5_pick(&reader->file, dataset, H5T_NATIVE_DOUBLE, indices, count, weights);
    for (int64_t i = 0; i < count; i++)
        piece_column(reader, WEIGHT)[errands[i].row] = weights[i];
    const int64_t culprit =
        errands[indices[0] >= 0 && indices[0] < hebb_h5_length(dataset) ? count - 1 : 0].row;
    H5Dclose(dataset);
    free(weights);
    free(indices);
    free(name);
    return is_read ? HEBB_OK
                   : hebb_rows_fail(reader, reader->piece_first + culprit,
                                    "group %.15g has no syn_weight at index %.15g; correct the file",
                                    piece_column(reader, GROUP_ID)[culprit],
                                    piece_column(reader, GROUP_INDEX)[culprit]);
}

/* An edge's weight is usually in the same row of group 0, but SONATA lets it be in any row of any group, and
 * a file whose edges were sorted has nearly all of them elsewhere. So each group is visited once, in order.
 */
static HebbStatus fetch_weights(const HebbRowReader *reader) {
    Errand *errands = hebb_allocate(reader->piece_count, sizeof *errands);
    int64_t count = 0;
    for (int64_t row = 0; row < reader->piece_count; row++) {
        const double group = piece_column(reader, GROUP_ID)[row],
                     index = piece_column(reader, GROUP_INDEX)[row];
        if (group != 0 || index != (double)(reader->piece_first + row))
            errands[count++] = (Errand){as_index(group), as_index(index), row};
    }
    qsort(errands, (size_t)count, sizeof *errands, hebb_compare_records);
    HebbStatus status = HEBB_OK;
    for (int64_t first = 0, end; first < count && status == HEBB_OK; first = end) {
        end = hebb_lower_bound(errands, count, sizeof *errands, errands[first].group + 1);
        status = fetch_from_group(reader, errands + first, end - first);
    }
    free(errands);
    return status;
}

/* Ids are read as doubles too, which hold any that can be valid exactly. */
static HebbStatus read_piece(HebbRowReader *reader) {
    reader->piece_first = reader->next;
    reader->piece_count = hebb_min(PIECE, reader->end - reader->next);
    for (int64_t i = 0; i < DATASETS; i++) {
        double *values = piece_column(reader, i);
        const int64_t present =
            reader->datasets[i] > 0
                ? hebb_max(0,
                           hebb_min(reader->piece_count, hebb_h5_length(reader->datasets[i]) - reader->next))
                : 0;
        if (present > 0 && !hebb_h5_read(&reader->file, reader->datasets[i], H5T_NATIVE_DOUBLE, reader->next,
                                         present, values))
            return hebb_rows_fail(reader, reader->next, "%s is damaged, or does not hold numbers",
                                  kinds[reader->kind].datasets[i][0]);
        for (int64_t j = present; j < reader->piece_count; j++)
            values[j] = i == WEIGHT ? NAN : i == GROUP_INDEX ? (double)(reader->next + j) : 0;
    }
    return reader->has_weights ? fetch_weights(reader) : HEBB_OK;
}

static HebbStatus next_from_sonata(HebbRowReader *reader, HebbRow *row) {
    reader->ended = reader->next == reader->end;
    const HebbStatus status = !reader->ended && reader->next >= reader->piece_first + reader->piece_count
                                  ? read_piece(reader)
                                  : HEBB_OK;
    if (reader->ended || status != HEBB_OK)
        return status;
    for (int64_t i = 0; i < HEBB_ROW_COLUMNS; i++)
        row->values[i] = piece_column(reader, i)[reader->next - reader->piece_first];
    row->number = reader->next++;
    return HEBB_OK;
}

HebbStatus hebb_rows_next(HebbRowReader *reader, HebbRow *row) {
    if (reader->ended)
        return HEBB_OK;
    const HebbStatus status = reader->is_sonata ? next_from_sonata(reader, row) : next_from_csv(reader, row);
    /* To the nearest microsecond, or 2.01 s would fall just short of its step. */
    if (status == HEBB_OK && !reader->ended && reader->kind == HEBB_ROWS_OF_SPIKES && reader->time_unit != 1)
        row->values[1] = round(row->values[1] * reader->time_unit * 1000) / 1000;
    return status;
}
