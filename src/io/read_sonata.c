#include "io/read_sonata.h"

#include <string.h>

#include "base/memory.h"
#include "config/time_unit.h"

typedef struct {
    char text[256];
} Path;

static Path path_of(hid_t object) {
    Path path = {""};
    H5Iget_name(object, path.text, sizeof path.text);
    return path;
}

static herr_t list_name(hid_t group, const char *name, const H5L_info_t *link, void *list) {
    (void)group;
    (void)link;
    hebb_add_string(list, NULL, name);
    return 0;
}

HebbNode *hebb_sonata_list(const HebbH5 *file, const char *group, bool is_deep) {
    HebbNode *names = hebb_node_new(HEBB_NODE_LIST, (HebbPlace){0});
    if (is_deep)
        H5Lvisit_by_name(file->id, group, H5_INDEX_NAME, H5_ITER_INC, list_name, names, H5P_DEFAULT);
    else
        H5Literate_by_name(file->id, group, H5_INDEX_NAME, H5_ITER_INC, NULL, list_name, names, H5P_DEFAULT);
    return names;
}

char *hebb_sonata_end(const HebbH5 *file, const char *edges, const char *end) {
    char *path = hebb_format("%s/%s_node_id", edges, end),
         *name = hebb_h5_get_string(file, path, "node_population");
    free(path);
    return name;
}

static bool is_same(const char *one, const char *other) {
    return one && other && strcmp(one, other) == 0;
}

/* How well a population suits a request that does not name one; 0 if it does not. */
static int suits(const HebbRowRequest *request, const HebbH5 *file, const char *name) {
    if (request->kind == HEBB_ROWS_OF_SPIKES)
        return is_same(name, request->ends[0]);
    char *path = hebb_format("/edges/%s", name), *source = hebb_sonata_end(file, path, "source"),
         *target = hebb_sonata_end(file, path, "target");
    const int merit = 2 * is_same(name, request->projection) +
                      (is_same(source, request->ends[0]) && is_same(target, request->ends[1]));
    free(target);
    free(source);
    free(path);
    return merit;
}

/* NULL unless one is clearly meant. */
static const char *choose(const HebbRowRequest *request, const HebbH5 *file, const HebbNode *names) {
    const char *asked = request->file->population,
               *best = names->count == 1 && !asked ? names->children[0]->text : NULL;
    for (int64_t i = 0, most = 0; i < names->count; i++) {
        const char *name = names->children[i]->text;
        const int merit = asked ? is_same(name, asked) : suits(request, file, name);
        if (merit > 0 && merit >= most)
            best = merit > most ? name : NULL;
        most = hebb_max(most, merit);
    }
    return best;
}

HebbStatus hebb_sonata_population_open(const HebbRowReader *reader, const char *group,
                                       HebbSonataPopulation *population) {
    *population = (HebbSonataPopulation){.rows = -1};
    HebbStatus status = hebb_h5_open(NULL, reader->path, false, &population->file);
    if (status != HEBB_OK)
        return status;
    HebbNode *names = hebb_sonata_list(&population->file, group, false);
    const hid_t old = hebb_sonata_dataset(&population->file, group, "timestamps edge_type_id");
    const char *chosen = choose(&reader->request, &population->file, names);
    if (old >= 0) {
        H5Dclose(old);
        population->path = hebb_copy_string(group);
        if (reader->request.file->population)
            hebb_rows_warn_of_key(reader, "population", "this file has no populations");
    } else if (chosen) {
        population->path = hebb_format("%s/%s", group, chosen);
        population->name = population->path + strlen(group) + 1;
    } else if (names->count > 0) {
        status = hebb_rows_fail_to_choose(reader, names);
    } else {
        status = hebb_fail(HEBB_BAD_INPUT, "%s: there is nothing under %s; give a SONATA file of %s",
                           reader->path, group, group + 1);
    }
    hebb_node_free(names);
    return status;
}

void hebb_sonata_population_close(HebbSonataPopulation *population) {
    hebb_h5_close(&population->file);
    free(population->path);
}

hid_t hebb_sonata_dataset(const HebbH5 *file, const char *group, const char *names) {
    hid_t dataset = H5I_INVALID_HID;
    for (size_t length; *names && dataset < 0; names += length + (names[length] == ' ')) {
        length = strcspn(names, " ");
        char *path = hebb_format("%s/%.*s", group, (int)length, names);
        dataset = H5Dopen2(file->id, path, H5P_DEFAULT);
        free(path);
    }
    return dataset;
}

HebbStatus hebb_sonata_column(const HebbRowReader *reader, HebbSonataPopulation *population,
                              const char *names, bool is_required, hid_t *dataset) {
    const HebbTeam *team = reader->request.team;
    *dataset = hebb_sonata_dataset(&population->file, population->path, names);
    if (*dataset < 0)
        return is_required ? hebb_fail(HEBB_BAD_INPUT, "%s: the column %s/%.*s is missing; add it",
                                       reader->path, population->path, (int)strcspn(names, " "), names)
                           : HEBB_OK;
    const int64_t rows = hebb_h5_length(*dataset);
    if (rows < 0 || (population->rows >= 0 && rows != population->rows))
        return hebb_fail(HEBB_BAD_INPUT, "%s: %s is not as long as the other columns; correct it",
                         reader->path, path_of(*dataset).text);
    population->rows = rows;
    population->next = hebb_share(rows, team->rank, team->ranks);
    population->end = hebb_share(rows, team->rank + 1, team->ranks);
    return HEBB_OK;
}

bool hebb_sonata_next_piece(HebbSonataPopulation *population) {
    if (population->next < population->first + population->count)
        return false;
    population->first = population->next;
    population->count = hebb_min(HEBB_SONATA_PIECE, population->end - population->next);
    return true;
}

HebbStatus hebb_sonata_read_piece(const HebbRowReader *reader, const HebbSonataPopulation *population,
                                  hid_t dataset, double *values) {
    if (hebb_h5_read(&population->file, dataset, H5T_NATIVE_DOUBLE, population->first, population->count,
                     values))
        return HEBB_OK;
    return hebb_rows_fail(reader, population->first, "%s is damaged, or does not hold numbers",
                          path_of(dataset).text);
}

HebbStatus hebb_sonata_time_unit(const HebbH5 *file, hid_t dataset, double *unit_ms) {
    const Path path = path_of(dataset);
    const char *attribute = H5Aexists(dataset, "units") > 0 ? "units" : "unit";
    char *units = hebb_h5_get_string(file, path.text, attribute);
    *unit_ms = units && *units ? hebb_time_unit(units) : units || H5Aexists(dataset, attribute) <= 0;
    const HebbStatus status =
        *unit_ms > 0 ? HEBB_OK
                     : hebb_fail(HEBB_BAD_INPUT, "%s: %s has the units \"%.20s\"; use \"ms\" or \"s\"",
                                 file->path, path.text, units ? units : "(not one text)");
    free(units);
    return status;
}
