/* Records a population's spikes as SONATA. */
#include "io/column.h"
#include "io/recording.h"
#include "io/sonata.h"
#include "network/group.h"

typedef struct {
    int64_t step, first_cell; /* counted within the population */
    uint64_t fired[];
} SpikeRow;

static const HebbPopulation *population_of(const HebbRecording *recording) {
    return &recording->network->populations[recording->population];
}

static char *path_of(const HebbRecording *recording, const char *member) {
    return hebb_format("/spikes/%s%s", population_of(recording)->name, member);
}

static bool open_spikes(HebbRecording *recording, const HebbRecordSettings *settings) {
    hebb_group_in_population(&settings->spike_cells, population_of(recording), &recording->cells);
    recording->rows.row_bytes = sizeof(SpikeRow) + (size_t)recording->network->words * sizeof(uint64_t);
    return recording->cells.count > 0;
}

static void create(const HebbRecording *recording, double steps) {
    const HebbH5 *file = recording->file;
    const double most = steps * (double)hebb_ranges_size(&recording->cells);
    char *group = path_of(recording, ""), *times = path_of(recording, HEBB_SONATA_TIMES),
         *ids = path_of(recording, HEBB_SONATA_IDS);
    hebb_column_create(file, times, H5T_NATIVE_DOUBLE, 0, most);
    hebb_column_create(file, ids, H5T_NATIVE_UINT64, 0, most);
    hebb_h5_put_string(file, times, "units", "ms");
    /* An enum, never text: libsonata cannot convert that. */
    static const char *const orders[] = {"none", "by_id", "by_time"};
    const hid_t sorting = H5Tenum_create(H5T_NATIVE_UINT8);
    for (size_t i = 0; i < HEBB_COUNT(orders); i++)
        H5Tenum_insert(sorting, orders[i], (uint8_t[]){(uint8_t)i});
    hebb_h5_put(file, group, "sorting", sorting, 1, (uint8_t[]){2});
    H5Tclose(sorting);
    free(ids);
    free(times);
    free(group);
}

static void take(HebbRecording *recording, const HebbSpikes *fired) {
    const HebbPopulation *population = population_of(recording);
    const int words = recording->network->words;
    const int64_t end_tile = population->first_tile + population->primitives * population->tiles;
    for (int64_t i =
             hebb_lower_bound(fired->records, fired->own, fired->record_bytes, population->first_tile);
         i < fired->own && hebb_spikes_at(fired, i)->tile < end_tile; i++) {
        const HebbFiring *firing = hebb_spikes_at(fired, i);
        const int64_t first_cell = hebb_tile_first_cell(recording->network, firing->tile);
        SpikeRow *row = hebb_row_buffer_add(&recording->rows);
        row->step = fired->step;
        row->first_cell = first_cell - population->first_cell;
        hebb_ranges_mask(&recording->cells, first_cell, words, row->fired);
        for (int w = 0; w < words; w++)
            row->fired[w] &= firing->masks[w];
        recording->rows.count -= !hebb_any_bit(row->fired, words);
    }
}

static int64_t count_spikes(const HebbRowBuffer *rows, int words) {
    int64_t spikes = 0;
    for (int64_t i = 0; i < rows->count; i++)
        spikes += hebb_count_bits(((const SpikeRow *)hebb_row_buffer_at(rows, i))->fired, words);
    return spikes;
}

static int64_t file_bytes(const HebbRecording *recording) {
    return 16 * count_spikes(&recording->rows, recording->network->words);
}

static HebbColumn extend(const HebbRecording *recording, const char *member, hid_t type, int64_t count) {
    char *path = path_of(recording, member);
    const HebbColumn column = hebb_column_extend(recording->file, path, type, count);
    free(path);
    return column;
}

/* A mask becomes up to 256 rows of the file, so it is expanded only a piece at a time. */
static void write_spikes(const HebbRecording *recording, const HebbRowBuffer *rows) {
    const HebbTeam *team = &recording->file->team;
    const int words = recording->network->words;
    const int64_t mine = count_spikes(rows, words), total = hebb_team_total(team, mine);
    const HebbColumn time_column = extend(recording, HEBB_SONATA_TIMES, H5T_NATIVE_DOUBLE, total),
                     id_column = extend(recording, HEBB_SONATA_IDS, H5T_NATIVE_UINT64, total);
    const int64_t room = hebb_min(mine, HEBB_RECORDER_PIECE_ROWS) + HEBB_TILE_CELLS;
    double *times = hebb_reallocate(NULL, room, sizeof *times);
    int64_t *ids = hebb_reallocate(NULL, room, sizeof *ids), first = hebb_team_before(team, mine);
    for (int64_t next = 0; hebb_team_total(team, next < rows->count) > 0;) {
        int64_t count = 0;
        for (; next < rows->count && count < HEBB_RECORDER_PIECE_ROWS; next++) {
            const SpikeRow *row = hebb_row_buffer_at(rows, next);
            for (int i = hebb_next_bit(row->fired, words, 0); i >= 0;
                 i = hebb_next_bit(row->fired, words, i + 1)) {
                times[count] = (double)row->step * recording->network->job->step_ms;
                ids[count++] = row->first_cell + i;
            }
        }
        hebb_column_write(&time_column, first, count, times);
        hebb_column_write(&id_column, first, count, ids);
        first += count;
    }
    free(times);
    free(ids);
    hebb_column_close(&time_column);
    hebb_column_close(&id_column);
}

static void append(HebbRecording *recording) {
    HebbBatch batch = hebb_batch_in_order(recording->file, &recording->rows);
    if (batch.total > 0)
        write_spikes(recording, &batch.rows);
    hebb_batch_close(&batch);
}

const HebbRecordingKind hebb_record_spikes = {
    .is_by_population = true,
    .open = open_spikes,
    .create = create,
    .take_spikes = take,
    .file_bytes = file_bytes,
    .append = append,
};
