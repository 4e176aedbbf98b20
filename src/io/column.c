#include "io/column.h"

#include <math.h>

#include "base/memory.h"

/* Small runs get small files. Large ones get few chunks,
 * since HDF5 takes linear time to find one's address. */
static int64_t chunk_rows(int64_t width, double most_rows) {
    const double row_values = (double)hebb_max(width, 1);
    return (int64_t)ceil(fmin(fmax(most_rows * row_values / 256, 8192), 0x1p20) / row_values);
}

double hebb_column_slack(size_t value_bytes, int64_t width, double most_rows) {
    return (double)chunk_rows(width, most_rows) * (double)hebb_max(width, 1) * (double)value_bytes;
}

void hebb_column_create(const HebbH5 *file, const char *path, hid_t type, int64_t width, double most_rows) {
    hebb_h5_check(file,
                  H5Dclose(hebb_h5_make_dataset(file, path, type, 0, width, chunk_rows(width, most_rows))));
}

HebbColumn hebb_column_extend(const HebbH5 *file, const char *path, hid_t type, int64_t count) {
    const hid_t dataset = hebb_h5_check(file, H5Dopen2(file->id, path, H5P_DEFAULT)),
                space = hebb_h5_check(file, H5Dget_space(dataset));
    hsize_t size[2] = {0, 1};
    hebb_h5_check(file, H5Sget_simple_extent_dims(space, size, NULL));
    H5Sclose(space);
    const HebbColumn column = {file, dataset, type, (int64_t)(size[0] * size[1])};
    size[0] += (hsize_t)count / size[1];
    if (count > 0)
        hebb_h5_check(file, H5Dset_extent(dataset, size));
    return column;
}

void hebb_column_write(const HebbColumn *column, int64_t first, int64_t count, const void *values) {
    hebb_h5_write(column->file, column->dataset, column->type, column->first + first, count, values);
}

void hebb_column_close(const HebbColumn *column) {
    hebb_h5_check(column->file, H5Dclose(column->dataset));
}

void hebb_column_append(const HebbH5 *file, const char *path, hid_t type, int64_t count, const void *values) {
    const HebbColumn column = hebb_column_extend(file, path, type, count);
    if (count > 0)
        hebb_column_write(&column, 0, file->team.rank == 0 ? count : 0, values);
    hebb_column_close(&column);
}
