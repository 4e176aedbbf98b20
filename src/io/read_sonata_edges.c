/* Rows from a population of SONATA edges. A property comes from the edge's group, or else from its type. */
#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "config/csv.h"
#include "config/type_table.h"
#include "io/input_files.h"
#include "io/read_sonata.h"
#include "parallel/sort.h"

enum { SOURCE, TARGET, TYPE, GROUP, INDEX, COLUMNS };
enum { WEIGHT, DELAY, NSYNS, PROPERTIES };

static const char *const column_names[COLUMNS] = {"source_node_id source_gid", "target_node_id target_gid",
                                                  "edge_type_id", "edge_group_id edge_group",
                                                  "edge_group_index"};
static const char *const property_names[PROPERTIES] = {"syn_weight weight conductance", "delay", "nsyns"};

/* Columns of the table of types that say nothing of what a synapse does. */
#define DESCRIPTIONS "edge_type_id population pop_name source_query target_query name projection"

typedef struct {
    const HebbNode *properties[PROPERTIES];
    bool inhibits;
} Type;

typedef struct {
    HebbSonataPopulation population;
    hid_t columns[COLUMNS], own[PROPERTIES]; /* `own` lie beside the ids, in no group */
    bool is_in_groups[PROPERTIES];
    char *only_group; /* if there is one, and it is not numbered */
    bool ignores_index;

    char *types_path;
    HebbTypeTable table;
    Type *types; /* in the table's order */

    double piece[COLUMNS][HEBB_SONATA_PIECE], values[PROPERTIES][HEBB_SONATA_PIECE];
    bool is_given[PROPERTIES][HEBB_SONATA_PIECE];
    bool has_plain_piece;
} Edges;

/* ---- Groups ---- */

/* Where an edge's properties are kept, and its row in the piece. */
typedef struct {
    int64_t group, index, row;
} Errand;

/* -1, which no group, index or type has, unless the value is a whole number from 0. */
static int64_t as_index(double value) {
    return value >= 0 && value < 0x1p53 && value == (double)(int64_t)value ? (int64_t)value : -1;
}

static bool pick(const Edges *edges, hid_t dataset, const Errand *errands, int64_t count, double *values) {
    int64_t *indices = hebb_allocate(count, sizeof *indices);
    bool is_stretch = errands->index >= 0 && errands->index + count <= hebb_h5_length(dataset);
    for (int64_t i = 0; i < count; i++) {
        indices[i] = errands[i].index;
        is_stretch &= indices[i] == indices[0] + i;
    }
    const HebbH5 *file = &edges->population.file;
    const bool is_read = is_stretch
                             ? hebb_h5_read(file, dataset, H5T_NATIVE_DOUBLE, indices[0], count, values)
                             : hebb_h5_pick(file, dataset, H5T_NATIVE_DOUBLE, indices, count, values);
    free(indices);
    return is_read;
}

static hid_t open_property(const HebbH5 *file, const char *group, int property) {
    char *parameters = hebb_format("%s/dynamics_params", group);
    hid_t dataset = hebb_sonata_dataset(file, group, property_names[property]);
    if (dataset < 0)
        dataset = hebb_sonata_dataset(file, parameters, property_names[property]);
    free(parameters);
    return dataset;
}

static HebbStatus fetch(const HebbRowReader *reader, const char *group, int property, const Errand *errands,
                        int64_t count) {
    Edges *edges = reader->state;
    const HebbH5 *file = &edges->population.file;
    const hid_t dataset = open_property(file, group, property);
    if (dataset < 0 && hebb_h5_has(file, group))
        return HEBB_OK;
    double *values = hebb_allocate(count, sizeof *values), unit = 1;
    HebbStatus status =
        dataset >= 0 && property == DELAY ? hebb_sonata_time_unit(file, dataset, &unit) : HEBB_OK;
    if (status == HEBB_OK && !pick(edges, dataset, errands, count, values)) {
        const int64_t row =
            errands[errands->index >= 0 && errands->index < hebb_h5_length(dataset) ? count - 1 : 0].row;
        status = hebb_rows_fail(reader, edges->population.first + row,
                                "group %.15g has no %.*s at index %.15g; correct the file",
                                edges->piece[GROUP][row], (int)strcspn(property_names[property], " "),
                                property_names[property], edges->piece[INDEX][row]);
    }
    for (int64_t i = 0; i < count; i++) {
        edges->values[property][errands[i].row] = values[i] * unit;
        edges->is_given[property][errands[i].row] = true;
    }
    if (dataset >= 0)
        H5Dclose(dataset);
    free(values);
    return status;
}

static char *group_path(const Edges *edges, int64_t number) {
    return edges->only_group ? hebb_format("%s/%s", edges->population.path, edges->only_group)
                             : hebb_format("%s/%" PRId64, edges->population.path, number);
}

static bool is_one_stretch(const Edges *edges) {
    const double *groups = edges->piece[GROUP], *indices = edges->piece[INDEX];
    for (int64_t row = 1; row < edges->population.count; row++)
        if (groups[row] != groups[0] || indices[row] != indices[row - 1] + 1)
            return false;
    return as_index(indices[0]) >= 0;
}

static bool read_stretch(Edges *edges, const char *group, int property) {
    const HebbH5 *file = &edges->population.file;
    const hid_t dataset = open_property(file, group, property);
    if (dataset < 0)
        return false;
    const int64_t first = as_index(edges->piece[INDEX][0]), count = edges->population.count;
    double *values = edges->values[property], unit = 1;
    const bool is_read = first + count <= hebb_h5_length(dataset) &&
                         (property != DELAY || hebb_sonata_time_unit(file, dataset, &unit) == HEBB_OK) &&
                         hebb_h5_read(file, dataset, H5T_NATIVE_DOUBLE, first, count, values);
    H5Dclose(dataset);
    if (!is_read)
        return false;
    for (int64_t row = 0; unit != 1 && row < count; row++)
        values[row] *= unit;
    memset(edges->is_given[property], true, (size_t)count);
    return true;
}

/* A piece's properties are usually one stretch of one group, and can be read straight into place. Returns
 * whether they have been. Whatever else it meets, faults included, it leaves to fetch_from_groups. */
static bool fetch_in_place(Edges *edges) {
    char *group = group_path(edges, as_index(edges->piece[GROUP][0]));
    bool is_read = is_one_stretch(edges);
    for (int property = 0; property < PROPERTIES && is_read; property++)
        is_read = !edges->is_in_groups[property] || read_stretch(edges, group, property);
    free(group);
    return is_read;
}

/* SONATA lets an edge's properties be in any row of any group, and a file whose edges were sorted has them
 * all over. So each group is visited once, in order. */
static HebbStatus fetch_from_groups(const HebbRowReader *reader) {
    const Edges *edges = reader->state;
    const int64_t count = edges->population.count;
    Errand *errands = hebb_allocate(count, sizeof *errands);
    bool is_sorted = true;
    for (int64_t row = 0; row < count; row++) {
        errands[row] = (Errand){as_index(edges->piece[GROUP][row]), as_index(edges->piece[INDEX][row]), row};
        is_sorted = is_sorted && (row == 0 || hebb_compare_records(&errands[row - 1], &errands[row]) <= 0);
    }
    if (!is_sorted)
        qsort(errands, (size_t)count, sizeof *errands, hebb_compare_records);
    HebbStatus status = HEBB_OK;
    for (int64_t first = 0, end; first < count && status == HEBB_OK; first = end) {
        end = hebb_lower_bound(errands, count, sizeof *errands, errands[first].group + 1);
        char *group = group_path(edges, errands[first].group);
        for (int property = 0; property < PROPERTIES && status == HEBB_OK; property++)
            if (edges->is_in_groups[property])
                status = fetch(reader, group, property, errands + first, end - first);
        free(group);
    }
    free(errands);
    return status;
}

/* ---- Rows ---- */

static const Type *find_type(const Edges *edges, int64_t at) {
    const int64_t found =
        edges->types ? hebb_types_find(&edges->table, as_index(edges->piece[TYPE][at])) : -1;
    return found >= 0 ? &edges->types[found] : NULL;
}

static bool is_plain_piece(const Edges *edges) {
    const size_t count = (size_t)edges->population.count;
    if (memchr(edges->is_given[WEIGHT], false, count) || memchr(edges->is_given[DELAY], true, count) ||
        memchr(edges->is_given[NSYNS], true, count))
        return false;
    const double *ids = edges->piece[TYPE];
    for (int64_t at = 0; edges->types && at < edges->population.count; at++) {
        if (at > 0 && ids[at] == ids[at - 1])
            continue;
        const Type *type = find_type(edges, at);
        if (!type || type->inhibits || type->properties[DELAY] || type->properties[NSYNS])
            return false;
    }
    return true;
}

static HebbStatus read_piece(const HebbRowReader *reader) {
    Edges *edges = reader->state;
    const HebbSonataPopulation *population = &edges->population;
    HebbStatus status = HEBB_OK;
    for (int column = 0; column < COLUMNS && status == HEBB_OK; column++) {
        if (edges->columns[column] > 0 && !(column == INDEX && edges->ignores_index))
            status = hebb_sonata_read_piece(reader, population, edges->columns[column], edges->piece[column]);
        else
            for (int64_t row = 0; row < population->count; row++)
                edges->piece[column][row] = column == INDEX ? (double)(population->first + row) : 0;
    }
    for (int property = 0; property < PROPERTIES && status == HEBB_OK; property++) {
        memset(edges->is_given[property], edges->own[property] > 0, (size_t)population->count);
        if (edges->own[property] > 0)
            status =
                hebb_sonata_read_piece(reader, population, edges->own[property], edges->values[property]);
    }
    if (status == HEBB_OK && !fetch_in_place(edges))
        status = fetch_from_groups(reader);
    edges->has_plain_piece = status == HEBB_OK && is_plain_piece(edges);
    return status;
}

static bool get_property(const Edges *edges, const Type *type, int property, int64_t at, double *value) {
    if (edges->is_given[property][at])
        *value = edges->values[property][at];
    else if (type && type->properties[property])
        *value = type->properties[property]->number.real;
    else
        return false;
    return true;
}

static HebbStatus next(HebbRowReader *reader, HebbRow *row) {
    Edges *edges = reader->state;
    HebbSonataPopulation *population = &edges->population;
    reader->ended = population->next == population->end;
    const HebbStatus status =
        !reader->ended && hebb_sonata_next_piece(population) ? read_piece(reader) : HEBB_OK;
    if (reader->ended || status != HEBB_OK)
        return status;
    const int64_t at = population->next - population->first;
    const Type *type = find_type(edges, at);
    row->number = population->next++;
    row->cells[0].id = edges->piece[SOURCE][at];
    row->cells[1].id = edges->piece[TARGET][at];
    row->has_weight = get_property(edges, type, WEIGHT, at, &row->weight);
    row->has_time = get_property(edges, type, DELAY, at, &row->time_ms);
    get_property(edges, type, NSYNS, at, &row->nsyns);
    row->inhibits = type && type->inhibits;
    if (!type && edges->types && (!row->has_weight || reader->request.file->edge_types))
        return hebb_rows_fail(
            reader, row->number,
            "its type, %.15g, is not in %s; add it, or name the right table with the key \"edge_types\"",
            edges->piece[TYPE][at], edges->types_path);
    return HEBB_OK;
}

static HebbPlainRows peek(const void *state) {
    const Edges *edges = state;
    const HebbSonataPopulation *population = &edges->population;
    if (!edges->has_plain_piece)
        return (HebbPlainRows){0};
    const int64_t at = population->next - population->first;
    return (HebbPlainRows){.ids = {edges->piece[SOURCE] + at, edges->piece[TARGET] + at},
                           .weights = edges->values[WEIGHT] + at,
                           .first_number = population->next,
                           .count = population->count - at};
}

static void skip(void *state, int64_t count) {
    ((Edges *)state)->population.next += count;
}

/* ---- Opening ---- */

static int property_named(const char *name) {
    int property = 0;
    while (property < PROPERTIES && !hebb_csv_is_named(name, property_names[property]))
        property++;
    return property;
}

/* Notes what the groups hold. */
static void survey_groups(HebbRowReader *reader, HebbNameSet *left_out) {
    Edges *edges = reader->state;
    const HebbSonataPopulation *population = &edges->population;
    HebbNode *paths = hebb_sonata_list(&population->file, population->path, true);
    bool has_numbered_group = false;
    for (int64_t i = 0; i < paths->count; i++) {
        const char *path = paths->children[i]->text, *slash = strrchr(path, '/');
        if (!slash || strncmp(path, "indic", strlen("indic")) == 0 || strstr(path, "@library") ||
            strcmp(slash + 1, "dynamics_params") == 0)
            continue;
        const int property = property_named(slash + 1);
        if (property == PROPERTIES) {
            hebb_names_add(left_out, slash + 1, (HebbPlace){0});
            continue;
        }
        edges->is_in_groups[property] = true;
        has_numbered_group |= path[strspn(path, "0123456789")] == '/';
        if (!edges->only_group)
            edges->only_group = hebb_format("%.*s", (int)strcspn(path, "/"), path);
        if (strcmp(slash + 1, "conductance") == 0)
            hebb_warn("%s: a conductance is taken as the weight where there is no other, as it stands; "
                      "convert its unit with the key \"weight_scale\"",
                      reader->path);
    }
    if (has_numbered_group) {
        free(edges->only_group);
        edges->only_group = NULL;
    }
    hebb_node_free(paths);
}

/* PyNN writes the index in 16 bits, so that it sticks at 32,767 in a larger projection. */
static bool has_stuck_index(const Edges *edges) {
    const HebbSonataPopulation *population = &edges->population;
    const int64_t places[] = {INT16_MAX - 1, INT16_MAX, INT16_MAX + 1, population->rows - 1};
    int64_t found[HEBB_COUNT(places)];
    if (edges->columns[INDEX] <= 0 || population->rows <= places[2] ||
        !hebb_h5_pick(&population->file, edges->columns[INDEX], H5T_NATIVE_INT64, places, HEBB_COUNT(places),
                      found))
        return false;
    return found[0] == places[0] && found[1] == INT16_MAX && found[2] == INT16_MAX && found[3] == INT16_MAX;
}

/* Whether a value of the table of types asks for nothing but a plain synapse. */
static bool is_plain(const HebbNode *value) {
    if (hebb_csv_is_named(value->name, "model_template"))
        return value->text && strcasestr(value->text, "static");
    if (hebb_csv_is_named(value->name, "weight_function"))
        return value->text && strcmp(value->text, "wmax") == 0;
    if (hebb_csv_is_named(value->name, "receptor_type"))
        return value->text && hebb_csv_is_named(value->text, "excitatory inhibitory");
    return hebb_csv_is_named(value->name, DESCRIPTIONS);
}

static HebbStatus read_type(const HebbNode *row, Type *type, HebbNameSet *left_out) {
    const HebbNode *receptor = hebb_type_property(row, "receptor_type");
    type->inhibits = receptor && receptor->text && hebb_csv_is_named(receptor->text, "inhibitory");
    for (int64_t i = 0; i < row->count; i++) {
        const HebbNode *value = row->children[i];
        const int property = property_named(value->name);
        if (property < PROPERTIES && value->text)
            return hebb_fail_at(value->place, "the %s \"%.60s\" is not a finite number; correct it",
                                value->name, value->text);
        if (property < PROPERTIES &&
            (!type->properties[property] || hebb_csv_is_named(value->name, "syn_weight")))
            type->properties[property] = value;
        else if (!is_plain(value))
            hebb_names_add(left_out, value->name, value->place);
    }
    return HEBB_OK;
}

static HebbStatus read_types(HebbRowReader *reader, HebbNameSet *left_out) {
    Edges *edges = reader->state;
    edges->types_path = hebb_edge_types_path(reader->request.file);
    if (!edges->types_path)
        return HEBB_OK;
    HebbStatus status = hebb_sonata_column(reader, &edges->population, column_names[TYPE],
                                           reader->request.file->edge_types, &edges->columns[TYPE]);
    if (status != HEBB_OK || edges->columns[TYPE] < 0)
        return status;
    status = hebb_types_read(edges->types_path, "edge_type_id", edges->population.name, &edges->table);
    edges->types = hebb_allocate(edges->table.count, sizeof *edges->types);
    for (int64_t i = 0; i < edges->table.count && status == HEBB_OK; i++) {
        status = read_type(edges->table.types[i].row, &edges->types[i], left_out);
        reader->has_weights |= edges->types[i].properties[WEIGHT] != NULL;
        reader->has_delays |= edges->types[i].properties[DELAY] != NULL;
    }
    return status;
}

static HebbStatus survey(HebbRowReader *reader) {
    Edges *edges = reader->state;
    HebbNameSet left_out = hebb_names_start((HebbPlace){0});
    survey_groups(reader, &left_out);
    reader->has_weights = edges->is_in_groups[WEIGHT] || edges->own[WEIGHT] > 0;
    reader->has_delays = edges->is_in_groups[DELAY] || edges->own[DELAY] > 0;
    const HebbStatus status = read_types(reader, &left_out);
    char *listed = hebb_names_show(left_out.list);
    if (status == HEBB_OK && left_out.list->count > 0)
        hebb_warn("%s: these properties of its edges are left out: %s", reader->path, listed);
    free(listed);
    hebb_names_free(&left_out);
    edges->ignores_index = has_stuck_index(edges);
    if (edges->ignores_index)
        hebb_warn("%s: edge_group_index is too narrow for so many edges, so each edge's own row is used",
                  reader->path);
    return status;
}

static void release(void *state) {
    Edges *edges = state;
    for (int column = 0; column < COLUMNS; column++)
        if (edges->columns[column] > 0)
            H5Dclose(edges->columns[column]);
    for (int property = 0; property < PROPERTIES; property++)
        if (edges->own[property] > 0)
            H5Dclose(edges->own[property]);
    hebb_sonata_population_close(&edges->population);
    hebb_types_free(&edges->table);
    free(edges->types);
    free(edges->types_path);
    free(edges->only_group);
}

HebbStatus hebb_open_sonata_edges(HebbRowReader *reader) {
    Edges *edges = reader->state = hebb_allocate(1, sizeof *edges);
    HebbSonataPopulation *population = &edges->population;
    reader->next = next;
    reader->release = release;
    reader->peek = peek;
    reader->skip = skip;
    HebbStatus status = hebb_sonata_population_open(reader, "/edges", population);
    for (int column = 0; column < COLUMNS && status == HEBB_OK; column++)
        if (column != TYPE)
            status = hebb_sonata_column(reader, population, column_names[column], column <= TARGET,
                                        &edges->columns[column]);
    for (int property = 0; property < PROPERTIES && status == HEBB_OK; property++)
        status =
            hebb_sonata_column(reader, population, property_names[property], false, &edges->own[property]);
    if (status != HEBB_OK)
        return status;
    reader->expected_rows = (double)population->rows;
    reader->populations[0] = hebb_sonata_end(&population->file, population->path, "source");
    reader->populations[1] = hebb_sonata_end(&population->file, population->path, "target");
    return survey(reader);
}
