#include "io/h5.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "base/files.h"
#include "base/text.h"
#include "io/shared_files.h"

enum { REASON_BYTES = 256, LONGEST_STRING = 4096 };

static herr_t keep_innermost(unsigned depth, const H5E_error2_t *error, void *reason) {
    if (depth > 0 || !error->desc)
        return 0;
    static const char marker[] = "error message = '"; /* the system's own words, amid much detail */
    const char *words = strstr(error->desc, marker);
    if (words)
        snprintf(reason, REASON_BYTES, "%.*s", (int)strcspn(words + strlen(marker), "'"),
                 words + strlen(marker));
    else
        snprintf(reason, REASON_BYTES, "%.*s", (int)strcspn(error->desc, "\n"), error->desc);
    return 0;
}

static const char *last_reason(void) {
    static char reason[REASON_BYTES];
    strcpy(reason, "an error in HDF5");
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, reason);
    return reason;
}

hid_t hebb_h5_end_call(const HebbH5 *file, hid_t result) {
    hebb_wait_end();
    if (result < 0)
        hebb_fatal("%s: cannot write: %s; check the disk, then resume", file->path, last_reason());
    return result;
}

void hebb_h5_leave_open_at_exit(void) {
    H5dont_atexit();
}

static hid_t create_access(const HebbTeam *team, const HebbH5 *file) {
    const hid_t access = hebb_h5_check(file, H5Pcreate(H5P_FILE_ACCESS));
    /* The 1.8 format has checksums on its metadata, and lacks the later one's "open for writing" flag, which
     * a kill would leave set. The folder's own lock takes the place of HDF5's. */
    hebb_h5_check(file, H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V110));
    hebb_h5_check(file, H5Pset_file_locking(access, false, true));
    if (!team)
        return access;
    MPI_Info hints;
    MPI_Info_create(&hints);
    MPI_Info_set(hints, "romio_ds_write", "disable"); /* data sieving needs locks, which a site may lack */
    MPI_Info_set(hints, "OMPIO_SHAREDFP_RELAXED_ORDERING", "true");
    hebb_h5_check(file, H5Pset_fapl_mpio(access, team->comm, hints));
    hebb_h5_check(file, H5Pset_dxpl_mpio(file->transfer, H5FD_MPIO_COLLECTIVE));
    MPI_Info_free(&hints);
    return access;
}

static HebbStatus fail_to_open(const char *path, unsigned mode) {
    const HebbStatus status = mode == H5F_ACC_RDONLY ? HEBB_BAD_INPUT : HEBB_FAILED;
    if (mode == H5F_ACC_TRUNC)
        return hebb_fail(status, "%s: cannot create: %s", path, last_reason());
    if (access(path, mode == H5F_ACC_RDONLY ? R_OK : W_OK) != 0)
        return hebb_fail(status, "%s: cannot open: %s; check the path", path, strerror(errno));
    return hebb_fail(status, "%s: damaged, or not an HDF5 file (%s)", path, last_reason());
}

static HebbStatus open_file(const HebbTeam *team, const char *path, unsigned mode, HebbH5 *file) {
    *file = (HebbH5){.id = H5I_INVALID_HID, .team = team ? *team : hebb_team_alone(1), .alias = -1};
    HebbStatus status = hebb_require_same_file(&file->team, path);
    if (status != HEBB_OK)
        return status;
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    file->path = hebb_copy_string(path);
    file->transfer = hebb_h5_check(file, H5Pcreate(H5P_DATASET_XFER));
    const hid_t access = create_access(team, file);
    /* MPI-IO takes whatever precedes a colon for the name of a driver,
     * so such a folder goes by another name. */
    char *folder = hebb_folder_of(path);
    if (team && strchr(folder, ':'))
        file->alias = open(folder, O_PATH | O_CLOEXEC);
    free(folder);
    char *name = file->alias >= 0 ? hebb_format("/proc/self/fd/%d/%s", file->alias, basename(path))
                                  : hebb_copy_string(path);
    hebb_wait_begin();
    file->id =
        mode == H5F_ACC_TRUNC ? H5Fcreate(name, mode, H5P_DEFAULT, access) : H5Fopen(name, mode, access);
    hebb_wait_end();
    status = hebb_team_agree(&file->team, file->id < 0 ? fail_to_open(path, mode) : HEBB_OK);
    free(name);
    H5Pclose(access);
    if (status != HEBB_OK && file->id >= 0)
        hebb_fatal("%s", hebb_last_error()); /* some ranks hold it open */
    if (status != HEBB_OK)
        hebb_h5_close(file);
    return status;
}

HebbStatus hebb_h5_create(const HebbTeam *team, const char *path, HebbH5 *file) {
    const bool is_first = !team || team->rank == 0;
    HebbStatus status = is_first ? hebb_create_marked(path) : HEBB_OK;
    if (status == HEBB_OK && is_first)
        status = hebb_reserve_space(path, 1e5); /* a full disk can hang parallel HDF5 in making the file */
    *file = (HebbH5){0};
    if (team)
        status = hebb_team_agree(team, status);
    return status == HEBB_OK ? open_file(team, path, H5F_ACC_TRUNC, file) : status;
}

HebbStatus hebb_h5_open(const HebbTeam *team, const char *path, bool writable, HebbH5 *file) {
    return open_file(team, path, writable ? H5F_ACC_RDWR : H5F_ACC_RDONLY, file);
}

void hebb_h5_close(HebbH5 *file) {
    if (!file->path)
        return;
    if (file->id >= 0)
        hebb_h5_check(file, H5Fclose(file->id));
    if (file->alias >= 0)
        close(file->alias);
    H5Pclose(file->transfer);
    free(file->path);
    *file = (HebbH5){0};
}

HebbH5 hebb_h5_alone(const HebbH5 *file) {
    HebbH5 alone = *file;
    alone.transfer = H5P_DEFAULT;
    return alone;
}

/* MPI-IO asks for a sync, a barrier and another sync. */
void hebb_h5_share_writes(const HebbH5 *file) {
    if (file->team.ranks == 1)
        return;
    hebb_h5_check(file, H5Fflush(file->id, H5F_SCOPE_GLOBAL));
    hebb_team_total(&file->team, 0);
    hebb_h5_check(file, H5Fflush(file->id, H5F_SCOPE_GLOBAL));
}

bool hebb_h5_is_hdf5(const char *path) {
    FILE *file = fopen(path, "rb");
    char signature[8];
    bool found = false;
    /* The signature is at the start, or after a user block whose size is a power of two. */
    for (long at = 0; file && !found && at < 1L << 30 && fseek(file, at, SEEK_SET) == 0 &&
                      fread(signature, sizeof signature, 1, file) == 1;
         at = at ? 2 * at : 512)
        found = memcmp(signature, "\x89HDF\r\n\x1a\n", sizeof signature) == 0;
    if (file)
        fclose(file);
    return found;
}

bool hebb_h5_has(const HebbH5 *file, const char *path) {
    return H5Lexists(file->id, path, H5P_DEFAULT) > 0;
}

static hid_t making_parents(const HebbH5 *file) {
    const hid_t links = hebb_h5_check(file, H5Pcreate(H5P_LINK_CREATE));
    hebb_h5_check(file, H5Pset_create_intermediate_group(links, true));
    return links;
}

static void put_attribute(const HebbH5 *file, const char *path, const char *name, hid_t type, int64_t count,
                          const void *values) {
    const hid_t object = hebb_h5_check(file, H5Oopen(file->id, path, H5P_DEFAULT));
    const hid_t space =
        count == 1 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, (hsize_t[]){(hsize_t)count}, NULL);
    const hid_t attribute = hebb_h5_check(
        file, H5Aexists(object, name) > 0 ? H5Aopen(object, name, H5P_DEFAULT)
                                          : H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
    hebb_h5_check(file, H5Awrite(attribute, type, values));
    hebb_h5_check(file, H5Aclose(attribute));
    H5Sclose(space);
    hebb_h5_check(file, H5Oclose(object));
}

void hebb_h5_put(const HebbH5 *file, const char *path, const char *name, hid_t type, int64_t count,
                 const void *values) {
    void *agreed = hebb_duplicate(values, count, H5Tget_size(type));
    hebb_team_broadcast(&file->team, agreed, count * (int64_t)H5Tget_size(type));
    put_attribute(file, path, name, type, count, agreed);
    free(agreed);
}

void hebb_h5_put_int(const HebbH5 *file, const char *name, int64_t value) {
    hebb_h5_put(file, "/", name, H5T_NATIVE_INT64, 1, &value);
}

void hebb_h5_put_string(const HebbH5 *file, const char *path, const char *name, const char *text) {
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, H5T_VARIABLE);
    char *agreed = hebb_copy_string(text);
    hebb_team_share(&file->team, &agreed, &(int64_t){(int64_t)strlen(text)});
    put_attribute(file, path, name, type, 1, (const void *)&agreed);
    free(agreed);
    H5Tclose(type);
}

static bool read_attribute(hid_t attribute, hid_t type, int64_t count, void *values) {
    const hid_t space = H5Aget_space(attribute);
    const bool is_read =
        space >= 0 && H5Sget_simple_extent_npoints(space) == count && H5Aread(attribute, type, values) >= 0;
    H5Sclose(space);
    return is_read;
}

bool hebb_h5_get(const HebbH5 *file, const char *name, hid_t type, int64_t count, void *values) {
    const hid_t attribute = H5Aopen(file->id, name, H5P_DEFAULT);
    const bool is_read = read_attribute(attribute, type, count, values);
    H5Aclose(attribute);
    return is_read;
}

char *hebb_h5_get_string(const HebbH5 *file, const char *path, const char *name) {
    const hid_t attribute = H5Aopen_by_name(file->id, path, name, H5P_DEFAULT, H5P_DEFAULT),
                type = H5Aget_type(attribute);
    char *text = NULL, *variable = NULL, fixed[LONGEST_STRING + 1] = {0};
    if (H5Tget_class(type) == H5T_STRING && H5Tis_variable_str(type) > 0) {
        if (read_attribute(attribute, type, 1, (void *)&variable) && variable)
            text = hebb_copy_string(variable);
        H5free_memory(variable);
    } else if (H5Tget_class(type) == H5T_STRING && H5Tget_size(type) <= LONGEST_STRING &&
               read_attribute(attribute, type, 1, fixed)) {
        text = hebb_copy_string(fixed);
    }
    H5Tclose(type);
    H5Aclose(attribute);
    return text;
}

void hebb_h5_put_format(const HebbH5 *file, const char *format, int64_t version) {
    /* Of fixed length, so that it lies in the checksummed header: HDF5 can crash on a damaged string heap. */
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, strlen(format));
    H5Tset_strpad(type, H5T_STR_NULLPAD);
    hebb_h5_put(file, "/", "format", type, 1, format);
    H5Tclose(type);
    hebb_h5_put_int(file, "format_version", version);
}

int64_t hebb_h5_format_version(const HebbH5 *file, const char *format) {
    char *found = hebb_h5_get_string(file, "/", "format");
    int64_t version = 0;
    const bool is_ours = found && strcmp(found, format) == 0 &&
                         hebb_h5_get(file, "format_version", H5T_NATIVE_INT64, 1, &version);
    free(found);
    return is_ours ? version : 0;
}

HebbStatus hebb_h5_check_format(const HebbH5 *file, const char *format, int64_t version, const char *what) {
    const int64_t found_version = hebb_h5_format_version(file, format);
    if (found_version < 1)
        return hebb_fail(HEBB_BAD_INPUT, "%s: damaged, or not a hebbsim %s", file->path, what);
    if (found_version <= version)
        return HEBB_OK;
    return hebb_fail(HEBB_BAD_INPUT,
                     "%s: this %s has the newer format version %" PRId64
                     ", and this hebbsim reads up to %" PRId64 "; upgrade hebbsim",
                     file->path, what, found_version, version);
}

hid_t hebb_h5_make_dataset(const HebbH5 *file, const char *path, hid_t type, int64_t rows, int64_t width,
                           int64_t chunk_rows) {
    const int dimensions = width > 0 ? 2 : 1;
    const hsize_t size[2] = {(hsize_t)rows, (hsize_t)width},
                  most[2] = {chunk_rows > 0 ? H5S_UNLIMITED : size[0], size[1]};
    const hid_t space = hebb_h5_check(file, H5Screate_simple(dimensions, size, most));
    const hid_t links = making_parents(file), creation = hebb_h5_check(file, H5Pcreate(H5P_DATASET_CREATE));
    hebb_h5_check(file, H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
    hebb_h5_check(file, H5Pset_obj_track_times(creation, false));
    if (chunk_rows > 0)
        hebb_h5_check(file, H5Pset_chunk(creation, dimensions, (hsize_t[]){(hsize_t)chunk_rows, size[1]}));
    const hid_t dataset =
        hebb_h5_check(file, H5Dcreate2(file->id, path, type, space, links, creation, H5P_DEFAULT));
    H5Pclose(creation);
    H5Pclose(links);
    H5Sclose(space);
    return dataset;
}

int64_t hebb_h5_length(hid_t dataset) {
    const hid_t space = H5Dget_space(dataset);
    const int64_t length =
        space >= 0 && H5Sget_simple_extent_ndims(space) <= 2 ? H5Sget_simple_extent_npoints(space) : -1;
    H5Sclose(space);
    return length;
}

/* In two dimensions, a stretch of values is the end of a row, some whole rows, and the start of a row. */
static hid_t select_stretch(hid_t dataset, hsize_t first, hsize_t count) {
    const hid_t space = H5Dget_space(dataset);
    hsize_t size[2] = {0, 1};
    if (H5Sget_simple_extent_ndims(space) > 2 || H5Sget_simple_extent_dims(space, size, NULL) < 1)
        return space;
    H5Sselect_none(space);
    for (H5S_seloper_t operation = H5S_SELECT_SET; count > 0 && size[1] > 0; operation = H5S_SELECT_OR) {
        const hsize_t start[2] = {first / size[1], first % size[1]}, rest = size[1] - start[1];
        const bool whole_rows = start[1] == 0 && count >= size[1];
        const hsize_t block[2] = {whole_rows ? count / size[1] : 1, count < rest ? count : rest};
        H5Sselect_hyperslab(space, operation, start, NULL, block, NULL);
        first += block[0] * block[1];
        count -= block[0] * block[1];
    }
    return space;
}

static hid_t memory_space(int64_t count) {
    const hid_t space = H5Screate_simple(1, (hsize_t[]){(hsize_t)hebb_max(count, 1)}, NULL);
    if (count == 0)
        H5Sselect_none(space);
    return space;
}

void hebb_h5_write(const HebbH5 *file, hid_t dataset, hid_t type, int64_t first, int64_t count,
                   const void *values) {
    if (hebb_h5_length(dataset) == 0)
        return;
    const hid_t space = select_stretch(dataset, (hsize_t)first, (hsize_t)count), memory = memory_space(count);
    hebb_h5_check(file, H5Dwrite(dataset, type, memory, space, file->transfer, count > 0 ? values : ""));
    H5Sclose(memory);
    H5Sclose(space);
}

bool hebb_h5_read(const HebbH5 *file, hid_t dataset, hid_t type, int64_t first, int64_t count, void *values) {
    if (hebb_h5_length(dataset) == 0)
        return count == 0;
    const hid_t space = select_stretch(dataset, (hsize_t)first, (hsize_t)count), memory = memory_space(count);
    hebb_wait_begin();
    const bool is_read =
        H5Dread(dataset, type, memory, space, file->transfer, count > 0 ? values : &(int64_t){0}) >= 0;
    hebb_wait_end();
    H5Sclose(memory);
    H5Sclose(space);
    return is_read;
}

bool hebb_h5_pick(const HebbH5 *file, hid_t dataset, hid_t type, const int64_t *indices, int64_t count,
                  void *values) {
    const int64_t length = hebb_h5_length(dataset);
    for (int64_t i = 0; i < count; i++)
        if (indices[i] < 0 || indices[i] >= length)
            return false;
    const hid_t space = H5Dget_space(dataset), memory = memory_space(count);
    hsize_t size[2] = {1, 1}, *points = hebb_allocate(2 * count + 1, sizeof *points);
    const int dimensions = H5Sget_simple_extent_dims(space, size, NULL);
    for (int64_t i = 0; i < count; i++) {
        points[i * dimensions] = (hsize_t)indices[i] / size[1];
        points[i * dimensions + 1] = (hsize_t)indices[i] % size[1]; /* overwritten in one dimension */
    }
    const bool is_read =
        (dimensions == 0 || H5Sselect_elements(space, H5S_SELECT_SET, (size_t)count, points) >= 0) &&
        H5Dread(dataset, type, memory, space, file->transfer, values) >= 0;
    free(points);
    H5Sclose(memory);
    H5Sclose(space);
    return is_read;
}

static hid_t open_at_size(const HebbH5 *file, const char *path, hid_t type, int64_t rows, int64_t width) {
    if (hebb_h5_has(file, path)) {
        const hid_t dataset = hebb_h5_check(file, H5Dopen2(file->id, path, H5P_DEFAULT));
        if (hebb_h5_length(dataset) == rows * hebb_max(width, 1))
            return dataset;
        hebb_h5_check(file, H5Dclose(dataset));
        hebb_h5_check(file, H5Ldelete(file->id, path, H5P_DEFAULT));
    }
    return hebb_h5_make_dataset(file, path, type, rows, width, 0);
}

void hebb_h5_put_array(const HebbH5 *file, const char *path, hid_t type, int64_t rows, int64_t width,
                       const void *values) {
    hebb_team_broadcast(&file->team, &rows, sizeof rows);
    const hid_t dataset = open_at_size(file, path, type, rows, width);
    hebb_h5_write(file, dataset, type, 0, file->team.rank == 0 ? rows * hebb_max(width, 1) : 0, values);
    hebb_h5_check(file, H5Dclose(dataset));
}

void hebb_h5_put_rank_rows(const HebbH5 *file, const char *path, hid_t type, int64_t width, const void *row) {
    const hid_t dataset = open_at_size(file, path, type, file->team.ranks, width);
    hebb_h5_write(file, dataset, type, file->team.rank * width, width, row);
    hebb_h5_check(file, H5Dclose(dataset));
}

void hebb_h5_put_text(const HebbH5 *file, const char *path, const char *text) {
    hebb_h5_put_array(file, path, H5T_NATIVE_UINT8, (int64_t)strlen(text), 0, text);
}

void *hebb_h5_get_array(const HebbH5 *file, const char *path, hid_t type, int64_t *count) {
    const hid_t dataset = H5Dopen2(file->id, path, H5P_DEFAULT);
    hsize_t file_bytes = 0;
    *count = hebb_h5_length(dataset);
    H5Fget_filesize(file->id, &file_bytes);
    void *values =
        *count >= 0 && (hsize_t)*count <= file_bytes ? hebb_allocate(*count + 1, H5Tget_size(type)) : NULL;
    if (values && !hebb_h5_read(file, dataset, type, 0, *count, values)) {
        free(values);
        values = NULL;
    }
    H5Dclose(dataset);
    return values;
}

char *hebb_h5_get_text(const HebbH5 *file, const char *path) {
    return hebb_h5_get_array(file, path, H5T_NATIVE_UINT8, &(int64_t){0});
}
