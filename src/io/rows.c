#include "io/rows.h"

#include <inttypes.h>
#include <stdarg.h>

#include "base/memory.h"
#include "io/h5.h"
#include "io/shared_files.h"

HebbStatus hebb_rows_fail(const HebbRowReader *reader, int64_t number, const char *format, ...) {
    char message[HEBB_MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    return hebb_fail(HEBB_BAD_INPUT, reader->is_sonata ? "%s: row %" PRId64 ": %s" : "%s:%" PRId64 ": %s",
                     reader->path, number, message);
}

HebbStatus hebb_rows_fail_to_choose(const HebbRowReader *reader, const HebbNode *populations) {
    char *listed = hebb_names_show(populations);
    const HebbStatus status =
        hebb_fail(HEBB_BAD_INPUT, "%s: the populations are %s; choose one with the key \"population\"",
                  reader->path, listed);
    free(listed);
    return status;
}

void hebb_rows_warn_of_key(const HebbRowReader *reader, const char *key, const char *reason) {
    hebb_warn("%s: the key \"%s\" has no effect, since %s; remove it", reader->path, key, reason);
}

HebbStatus hebb_rows_open(HebbRowReader *reader, HebbRowRequest request) {
    const HebbTeam *team = request.team;
    const char *path = request.file->path;
    *reader = (HebbRowReader){request, path, .unit_ms = 1,
                              .is_sonata = hebb_team_max(team, team->rank == 0 && hebb_h5_is_hdf5(path))};
    if (!reader->is_sonata) {
        reader->ended = team->rank != 0;
        return reader->ended ? HEBB_OK : hebb_open_table_rows(reader);
    }
    if (request.file->columns || request.file->has_header != HEBB_UNSAID)
        hebb_rows_warn_of_key(reader, request.file->columns ? "columns" : "header", "this is not a table");
    const HebbStatus status = hebb_require_same_file(team, path);
    if (status != HEBB_OK)
        return status;
    return request.kind == HEBB_ROWS_OF_EDGES ? hebb_open_sonata_edges(reader)
                                              : hebb_open_sonata_spikes(reader);
}

void hebb_rows_close(HebbRowReader *reader) {
    if (reader->release)
        reader->release(reader->state);
    free(reader->state);
    free(reader->populations[0]);
    free(reader->populations[1]);
}

HebbStatus hebb_rows_next(HebbRowReader *reader, HebbRow *row) {
    *row = (HebbRow){.nsyns = 1};
    return reader->ended ? HEBB_OK : reader->next(reader, row);
}
