#include "io/read_sonata_nodes.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "config/limits.h"
#include "io/read_sonata.h"

enum { TYPE, ID, GROUP, INDEX, COLUMNS, MOST_STRETCHES = 100000 };

/* A dataset of some group's dynamics_params. */
typedef struct {
    int64_t group, count;
    const char *name;
    double *values;
} Parameter;

typedef struct {
    const HebbH5 *file;
    char *path;
    hid_t columns[COLUMNS];
    int64_t piece[COLUMNS][HEBB_SONATA_PIECE];
    HebbNode *members;
    Parameter parameters[HEBB_MAX_KEYS];
    int parameter_count;
} Reader;

static HebbStatus read_parameters(Reader *reader) {
    static const char folder[] = "/dynamics_params/";
    reader->members = hebb_sonata_list(reader->file, reader->path, true);
    for (int64_t i = 0; i < reader->members->count; i++) {
        const char *member = reader->members->children[i]->text;
        char *rest;
        const int64_t group = strtoll(member, &rest, 10);
        if (rest == member || strncmp(rest, folder, strlen(folder)) != 0)
            continue;
        if (reader->parameter_count == HEBB_MAX_KEYS)
            return hebb_fail(HEBB_BAD_INPUT, "%s: %s has more than %d parameters, which is the limit",
                             reader->file->path, reader->path, HEBB_MAX_KEYS);
        Parameter *parameter = &reader->parameters[reader->parameter_count++];
        char *path = hebb_format("%s/%s", reader->path, member);
        *parameter = (Parameter){group, .name = rest + strlen(folder)};
        parameter->values = hebb_h5_get_array(reader->file, path, H5T_NATIVE_DOUBLE, &parameter->count);
        free(path);
        if (!parameter->values)
            return hebb_fail(HEBB_BAD_INPUT, "%s: %s/%s is damaged, or does not hold numbers",
                             reader->file->path, reader->path, member);
    }
    return HEBB_OK;
}

static HebbStatus read_piece(Reader *reader, int64_t first, int64_t count) {
    for (int column = 0; column < COLUMNS; column++) {
        for (int64_t i = 0; i < count; i++)
            reader->piece[column][i] = column == GROUP ? 0 : first + i;
        if (reader->columns[column] >= 0 &&
            !hebb_h5_read(reader->file, reader->columns[column], H5T_NATIVE_INT64, first, count,
                          reader->piece[column]))
            return hebb_fail(HEBB_BAD_INPUT,
                             "%s: a column of %s is too short, or does not hold numbers; correct it",
                             reader->file->path, reader->path);
    }
    return HEBB_OK;
}

static bool is_alike(const HebbNodeStretch *one, const HebbNodeStretch *other) {
    bool alike = one->type == other->type && one->own->count == other->own->count;
    for (int64_t i = 0; alike && i < one->own->count; i++)
        alike = one->own->children[i]->number.real == other->own->children[i]->number.real &&
                strcmp(one->own->children[i]->name, other->own->children[i]->name) == 0;
    return alike;
}

static HebbStatus read_own(const Reader *reader, int64_t group, int64_t index, HebbNode *own) {
    for (const Parameter *parameter = reader->parameters;
         parameter < reader->parameters + reader->parameter_count; parameter++) {
        if (parameter->group != group)
            continue;
        if (index < 0 || index >= parameter->count || !isfinite(parameter->values[index]))
            return hebb_fail(HEBB_BAD_INPUT,
                             "%s: group %" PRId64 " of %s has no finite %s at index %" PRId64
                             "; correct the file",
                             reader->file->path, group, reader->path, parameter->name, index);
        hebb_add_real(own, parameter->name, parameter->values[index]);
    }
    return HEBB_OK;
}

static HebbStatus add_node(const Reader *reader, int64_t at, HebbNodes *nodes) {
    const int64_t id = reader->piece[ID][at];
    if (nodes->count == 0)
        nodes->first_id = id;
    if (id < 0 || id - nodes->first_id != nodes->count++)
        return hebb_fail(HEBB_BAD_INPUT,
                         "%s: the ids in %s/node_id do not rise by one, at %" PRId64
                         "; number the nodes in order",
                         reader->file->path, reader->path, id);
    HebbNodeStretch node = {1, reader->piece[TYPE][at], hebb_node_new(HEBB_NODE_GROUP, (HebbPlace){0})};
    const HebbStatus status = read_own(reader, reader->piece[GROUP][at], reader->piece[INDEX][at], node.own);
    if (nodes->stretch_count > 0 && is_alike(&nodes->stretches[nodes->stretch_count - 1], &node)) {
        nodes->stretches[nodes->stretch_count - 1].count++;
        hebb_node_free(node.own);
        return status;
    }
    nodes->stretches =
        hebb_grow(nodes->stretches, &nodes->stretch_capacity, nodes->stretch_count + 1, sizeof node);
    nodes->stretches[nodes->stretch_count++] = node;
    if (nodes->stretch_count > MOST_STRETCHES)
        return hebb_fail(HEBB_BAD_INPUT,
                         "%s: the type or the parameters of %s change more than %d times from one node to "
                         "the next, which is the limit; sort the nodes",
                         reader->file->path, reader->path, MOST_STRETCHES);
    return status;
}

HebbStatus hebb_sonata_nodes_read(const HebbH5 *file, const char *population, HebbNodes *nodes) {
    static const char *const names[COLUMNS] = {"node_type_id", "node_id", "node_group_id",
                                               "node_group_index"};
    Reader *reader = hebb_allocate(1, sizeof *reader);
    *nodes = (HebbNodes){0};
    reader->file = file;
    reader->path = hebb_format("/nodes/%s", population);
    for (int column = 0; column < COLUMNS; column++)
        reader->columns[column] = hebb_sonata_dataset(file, reader->path, names[column]);
    const int64_t rows = hebb_h5_length(reader->columns[TYPE]);
    HebbStatus status =
        rows > 0 ? read_parameters(reader)
                 : hebb_fail(HEBB_BAD_INPUT, "%s: the column %s/node_type_id is missing or empty; add it",
                             file->path, reader->path);
    for (int64_t row = 0; row < rows && status == HEBB_OK; row++) {
        if (row % HEBB_SONATA_PIECE == 0)
            status = read_piece(reader, row, hebb_min(HEBB_SONATA_PIECE, rows - row));
        if (status == HEBB_OK)
            status = add_node(reader, row % HEBB_SONATA_PIECE, nodes);
    }
    for (int column = 0; column < COLUMNS; column++)
        if (reader->columns[column] >= 0)
            H5Dclose(reader->columns[column]);
    for (int i = 0; i < reader->parameter_count; i++)
        free(reader->parameters[i].values);
    hebb_node_free(reader->members);
    free(reader->path);
    free(reader);
    return status;
}

void hebb_sonata_nodes_free(HebbNodes *nodes) {
    for (int64_t i = 0; i < nodes->stretch_count; i++)
        hebb_node_free(nodes->stretches[i].own);
    free(nodes->stretches);
}
