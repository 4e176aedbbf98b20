/* Rows from a population of SONATA spikes. */
#include <float.h>

#include "base/memory.h"
#include "io/read_sonata.h"

typedef struct {
    HebbSonataPopulation population;
    hid_t cells, times;
    double lift; /* makes up for the most that a time can have lost in being stored */
    double cell_piece[HEBB_SONATA_PIECE], time_piece[HEBB_SONATA_PIECE];
} Spikes;

static HebbStatus next(HebbRowReader *reader, HebbRow *row) {
    Spikes *spikes = reader->state;
    HebbSonataPopulation *population = &spikes->population;
    HebbStatus status = HEBB_OK;
    reader->ended = population->next == population->end;
    if (reader->ended)
        return HEBB_OK;
    if (hebb_sonata_next_piece(population)) {
        status = hebb_sonata_read_piece(reader, population, spikes->cells, spikes->cell_piece);
        if (status == HEBB_OK)
            status = hebb_sonata_read_piece(reader, population, spikes->times, spikes->time_piece);
    }
    const int64_t at = population->next - population->first;
    row->cells[0].id = spikes->cell_piece[at];
    row->time_ms = spikes->time_piece[at] * spikes->lift * reader->unit_ms;
    row->number = population->next++;
    return status;
}

static void release(void *state) {
    Spikes *spikes = state;
    if (spikes->cells > 0)
        H5Dclose(spikes->cells);
    if (spikes->times > 0)
        H5Dclose(spikes->times);
    hebb_sonata_population_close(&spikes->population);
}

HebbStatus hebb_open_sonata_spikes(HebbRowReader *reader) {
    Spikes *spikes = reader->state = hebb_allocate(1, sizeof *spikes);
    HebbSonataPopulation *population = &spikes->population;
    reader->next = next;
    reader->release = release;
    HebbStatus status = hebb_sonata_population_open(reader, "/spikes", population);
    if (status == HEBB_OK)
        status = hebb_sonata_column(reader, population, "node_ids gids node_id", true, &spikes->cells);
    if (status == HEBB_OK)
        status = hebb_sonata_column(reader, population, "timestamps", true, &spikes->times);
    if (status != HEBB_OK)
        return status;
    const hid_t type = H5Dget_type(spikes->times);
    spikes->lift = H5Tget_class(type) == H5T_FLOAT && H5Tget_size(type) == sizeof(float)
                       ? 1 + (double)FLT_EPSILON / 2
                       : 1;
    H5Tclose(type);
    reader->expected_rows = (double)population->rows;
    reader->populations[0] = population->name ? hebb_copy_string(population->name) : NULL;
    return hebb_sonata_time_unit(&population->file, spikes->times, &reader->unit_ms);
}
