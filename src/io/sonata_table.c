#include "io/sonata_table.h"

#include <string.h>

#include "base/files.h"

void hebb_sonata_add_column(const HebbSonataTable *table, const char *name, hid_t type) {
    char *path = hebb_format("%s/%s", table->group, name);
    hebb_h5_check(table->file, H5Dclose(hebb_h5_make_dataset(table->file, path, type, table->rows, 0, 0)));
    free(path);
}

void hebb_sonata_fill(const HebbSonataTable *table, const char *name, hid_t type, int64_t first,
                      int64_t count, const void *values) {
    char *path = hebb_format("%s/%s", table->group, name);
    const hid_t dataset = hebb_h5_check(table->file, H5Dopen2(table->file->id, path, H5P_DEFAULT));
    hebb_h5_write(table->file, dataset, type, first, count, values);
    hebb_h5_check(table->file, H5Dclose(dataset));
    free(path);
}

static HebbShown name_of(const char *kind, const char *ending) {
    HebbShown name;
    snprintf(name.text, sizeof name.text, "%s_%s", kind, ending);
    return name;
}

static bool fit_bytes(int64_t type_count) {
    return type_count <= UINT8_MAX + 1;
}

void hebb_sonata_add_bookkeeping(const HebbSonataTable *table, const char *kind, int64_t type_count) {
    hebb_sonata_add_column(table, name_of(kind, "type_id").text,
                           fit_bytes(type_count) ? H5T_NATIVE_UINT8 : H5T_NATIVE_UINT64);
    hebb_sonata_add_column(table, name_of(kind, "group_id").text, H5T_NATIVE_UINT8);
    hebb_sonata_add_column(table, name_of(kind, "group_index").text, H5T_NATIVE_UINT64);
}

void hebb_sonata_fill_bookkeeping(const HebbSonataTable *table, const char *kind, int64_t type_count,
                                  int64_t first, int64_t count, int64_t *types) {
    for (int64_t i = 0; fit_bytes(type_count) && i < count; i++)
        ((uint8_t *)types)[i] = (uint8_t)types[i];
    hebb_sonata_fill(table, name_of(kind, "type_id").text,
                     fit_bytes(type_count) ? H5T_NATIVE_UINT8 : H5T_NATIVE_UINT64, first, count, types);
    memset(types, 0, (size_t)count);
    hebb_sonata_fill(table, name_of(kind, "group_id").text, H5T_NATIVE_UINT8, first, count, types);
    for (int64_t i = 0; i < count; i++)
        types[i] = first + i;
    hebb_sonata_fill(table, name_of(kind, "group_index").text, H5T_NATIVE_UINT64, first, count, types);
}

HebbStatus hebb_sonata_reserve(const HebbH5 *file, double bytes) {
    return hebb_team_agree(&file->team,
                           file->team.rank == 0 ? hebb_reserve_space(file->path, 1e5 + bytes) : HEBB_OK);
}

HebbRange hebb_sonata_cells(const HebbNetwork *network, const HebbPopulation *population,
                            HebbRange primitives) {
    const int64_t first =
                      hebb_max(population->first_cell, hebb_primitive_first_cell(network, primitives.first)),
                  end = hebb_min(population->first_cell + population->total_cells,
                                 hebb_primitive_first_cell(network, primitives.end));
    return (HebbRange){.first = first, .end = hebb_max(first, end)};
}
