#include "io/compare.h"

#include <math.h>
#include <string.h>

#include "base/files.h"
#include "config/json.h"
#include "config/print.h"
#include "io/results.h"
#include "io/sonata.h"

enum { BLOCK_ROWS = 1 << 16 };

/* A dataset, read in order. A double holds every step, id and count exactly. */
typedef struct {
    const HebbH5 *file;
    hid_t dataset;
    int64_t length, first, count;
    double *block;
    bool is_damaged;
} Reader;

static Reader open_reader(const HebbH5 *file, const char *path) {
    const hid_t dataset = path ? H5Dopen2(file->id, path, H5P_DEFAULT) : H5I_INVALID_HID;
    return (Reader){file, dataset, hebb_h5_length(dataset),
                    .block = hebb_allocate(BLOCK_ROWS, sizeof(double))};
}

static double read_at(Reader *reader, int64_t index) {
    if (index >= reader->first + reader->count) {
        reader->first = index;
        reader->count = hebb_min(BLOCK_ROWS, reader->length - index);
        reader->is_damaged |=
            reader->count <= 0 || !hebb_h5_read(reader->file, reader->dataset, H5T_NATIVE_DOUBLE, index,
                                                reader->count, reader->block);
    }
    return reader->is_damaged ? NAN : reader->block[index - reader->first];
}

static HebbStatus fail_damaged(const HebbH5 *file) {
    return hebb_fail(HEBB_BAD_INPUT, "%s: damaged; resume the run to mend it", file->path);
}

static HebbStatus close_reader(Reader *reader, HebbStatus status) {
    H5Dclose(reader->dataset);
    free(reader->block);
    return reader->is_damaged ? fail_damaged(reader->file) : status;
}

static double read_one(const HebbH5 *file, const char *path, int64_t index) {
    Reader reader = open_reader(file, path);
    const double value = read_at(&reader, index);
    close_reader(&reader, HEBB_OK);
    return isfinite(value) ? value : -1;
}

static int64_t length_of(const HebbH5 *file, const char *path) {
    Reader reader = open_reader(file, path);
    close_reader(&reader, HEBB_OK);
    return reader.length;
}

typedef struct {
    const HebbCompared *pair;
    int64_t length; /* that both have */
    HebbDifference *first;
    HebbStatus status;
} Comparison;

/* On one step, the recording that was compared first wins, so the finest goes first. The cell is counted
 * within its population. */
static void offer(Comparison *comparison, HebbDifference found, const char *quantity) {
    HebbDifference *first = comparison->first;
    if (first->position >= 0 && first->position <= found.position)
        return;
    *first = found;
    snprintf(first->quantity, sizeof first->quantity, "%s", quantity);
    if (!found.population)
        return;
    first->primitive = found.population->first_primitive + found.cell / found.population->cells;
    first->cell = found.population->first_cell + found.cell;
}

static bool record_alike(const Comparison *comparison, const char *key) {
    HebbText keys = {0};
    hebb_print_differences(&keys, hebb_find(comparison->pair[0].job, key),
                           hebb_find(comparison->pair[1].job, key), key);
    free(keys.data);
    return keys.length == 0;
}

/* ---- Recordings with a row only where something fired ---- */

enum { TIME, ID, COUNT, EVENT_COLUMNS };

typedef struct {
    const char *quantity, *paths[EVENT_COLUMNS];
    const HebbPopulation *population; /* for its spikes, whose times are in ms */
} Events;

typedef struct {
    double step, id, count;
} Event;

static bool precedes(Event a, Event b) {
    return a.step < b.step || (a.step == b.step && a.id < b.id);
}

/* Past the end, the step is infinite. A kill can leave rows beyond the published steps, or never written. */
static Event next_event(double time_per_step, Reader *readers, int64_t row, Event last, int64_t steps) {
    const Event end = {INFINITY, 0, 0};
    if (row >= readers[TIME].length || row >= readers[ID].length)
        return end;
    const Event event = {round(read_at(&readers[TIME], row) / time_per_step), read_at(&readers[ID], row),
                         row < readers[COUNT].length ? read_at(&readers[COUNT], row) : 1};
    return event.step < (double)steps && precedes(last, event) ? event : end;
}

static void compare_events(Comparison *comparison, const Events *events) {
    Reader readers[2][EVENT_COLUMNS];
    for (int side = 0; side < 2; side++)
        for (int column = 0; column < EVENT_COLUMNS; column++)
            readers[side][column] = open_reader(&comparison->pair[side].file, events->paths[column]);
    Event a = {-1, 0, 0}, b = a;
    for (int64_t row = 0; readers[0][TIME].length >= 0 && readers[1][TIME].length >= 0 && !isinf(a.step);
         row++) {
        a = next_event(events->population ? comparison->pair[0].saved.step_ms : 1, readers[0], row, a,
                       comparison->length);
        b = next_event(events->population ? comparison->pair[1].saved.step_ms : 1, readers[1], row, b,
                       comparison->length);
        if (a.step == b.step && a.id == b.id && a.count == b.count)
            continue;
        const Event earlier = precedes(b, a) ? b : a;
        const int64_t id = (int64_t)earlier.id;
        offer(comparison,
              (HebbDifference){(int64_t)earlier.step, id, events->population ? id : -1, events->population,
                               .values = {precedes(b, a) ? 0 : a.count, precedes(a, b) ? 0 : b.count}},
              events->quantity);
        break;
    }
    for (int side = 0; side < 2; side++)
        for (int column = 0; column < EVENT_COLUMNS; column++)
            comparison->status = close_reader(&readers[side][column], comparison->status);
}

/* ---- Recordings with a value in every place ---- */

/* The position is the index of the first of `count` values that differs. */
static HebbDifference compare_values(Comparison *comparison, const char *path, int64_t count) {
    HebbDifference found = {-1, -1, -1, .values = {0}};
    Reader a = open_reader(&comparison->pair[0].file, path), b = open_reader(&comparison->pair[1].file, path);
    for (int64_t i = 0; i < hebb_min(count, hebb_min(a.length, b.length)) && found.position < 0; i++) {
        const double x = read_at(&a, i), y = read_at(&b, i);
        if (x != y && !(isnan(x) && isnan(y)))
            found = (HebbDifference){i, -1, -1, .values = {x, y}};
    }
    comparison->status = close_reader(&a, close_reader(&b, comparison->status));
    return found;
}

static void compare_column(Comparison *comparison, const char *path, const char *quantity) {
    const HebbDifference found = compare_values(comparison, path, comparison->length);
    if (found.position >= 0)
        offer(comparison, found, quantity);
}

/* A report is named FIELD, or in a job with populations POPULATION.FIELD. */
static const HebbPopulation *population_of_report(const HebbSavedPopulations *saved, const char *report) {
    const char *dot = strrchr(report, '.');
    for (const HebbPopulation *each = saved->populations; dot && each < saved->populations + saved->count;
         each++)
        if (strlen(each->name) == (size_t)(dot - report) &&
            strncmp(each->name, report, strlen(each->name)) == 0)
            return each;
    return saved->populations;
}

static void compare_state(Comparison *comparison, const char *path, const char *name) {
    const char *slash = strchr(name, '/');
    if (!slash || strcmp(slash, "/data") != 0)
        return;
    const HebbCompared *compared = &comparison->pair[0];
    char *report = hebb_format("%.*s", (int)(slash - name), name),
         *ids = hebb_format("/report/%s/mapping/node_ids", report);
    const int64_t width = length_of(&compared->file, ids),
                  interval = hebb_max(1, hebb_int_or(compared->job, "record.state.every_steps", 1));
    HebbDifference found =
        compare_values(comparison, path, hebb_divide_up(comparison->length, interval) * width);
    if (found.position >= 0) {
        found.population = population_of_report(&compared->saved, report);
        found.cell = (int64_t)read_one(&compared->file, ids, found.position % width);
        found.position = found.position / width * interval;
        offer(comparison, found, report);
    }
    free(ids);
    free(report);
}

static void compare_synapses(Comparison *comparison, const char *path, const char *name) {
    const HebbCompared *compared = &comparison->pair[0];
    HebbDifference found = compare_values(comparison, path, INT64_MAX);
    if (found.position < 0)
        return;
    const int64_t target = (int64_t)read_one(&compared->file, "/synapses/target", found.position);
    char *quantity = hebb_format("%s of the synapse from cell %.0f", name,
                                 read_one(&compared->file, "/synapses/source", found.position));
    found.position = (int64_t)read_one(&compared->file, "/synapses/step", found.position);
    found.population = compared->saved.populations + compared->saved.count - 1;
    while (found.population > compared->saved.populations && found.population->first_cell > target)
        found.population--;
    found.cell = target - found.population->first_cell;
    if (found.position >= 0 && found.position <= comparison->length)
        offer(comparison, found, quantity);
    free(quantity);
}

static void compare_population_totals(Comparison *comparison) {
    const HebbSavedPopulations *saved = &comparison->pair[0].saved;
    if (saved->count != comparison->pair[1].saved.count)
        return;
    HebbDifference found =
        compare_values(comparison, HEBB_POPULATION_TOTALS, comparison->length * saved->count);
    if (found.position < 0)
        return;
    char *quantity = hebb_format("spikes of %s", saved->populations[found.position % saved->count].name);
    found.position /= saved->count;
    offer(comparison, found, quantity);
    free(quantity);
}

static void compare_weights(Comparison *comparison, const char *path, const char *name) {
    HebbDifference found = compare_values(comparison, path, INT64_MAX);
    if (found.position < 0)
        return;
    found.position = (int64_t)read_one(&comparison->pair[0].file, "/weights/step", found.position);
    char *quantity = hebb_format("mean weight %s", name);
    if (found.position >= 0 && found.position <= comparison->length)
        offer(comparison, found, quantity);
    free(quantity);
}

typedef struct {
    Comparison *comparison;
    const char *group;
    void (*compare)(Comparison *comparison, const char *path, const char *name);
} Visit;

static herr_t visit_link(hid_t group, const char *name, const H5L_info_t *link, void *context) {
    (void)group, (void)link;
    const Visit *visit = context;
    char *path = hebb_format("%s/%s", visit->group, name);
    visit->compare(visit->comparison, path, name);
    free(path);
    return 0;
}

static void compare_group(Visit visit) {
    const HebbH5 *file = &visit.comparison->pair[0].file;
    if (hebb_h5_has(file, visit.group) && H5Lvisit_by_name(file->id, visit.group, H5_INDEX_NAME, H5_ITER_INC,
                                                           visit_link, &visit, H5P_DEFAULT) < 0)
        visit.comparison->status = fail_damaged(file);
}

static void compare_spikes(Comparison *comparison, const HebbPopulation *population) {
    char *times = hebb_format("/spikes/%s" HEBB_SONATA_TIMES, population->name),
         *ids = hebb_format("/spikes/%s" HEBB_SONATA_IDS, population->name);
    compare_events(comparison, &(Events){"spikes", {times, ids}, population});
    free(times);
    free(ids);
}

static void compare_runs(Comparison *comparison) {
    static const Events activity = {
        "spikes", {"/activity/step", "/activity/primitive", "/activity/count"}, NULL};
    const HebbSavedPopulations *saved = &comparison->pair[0].saved;
    for (int p = 0; p < saved->count && record_alike(comparison, "record.spike_primitives"); p++)
        compare_spikes(comparison, &saved->populations[p]);
    /* Spikes may cover just some primitives, so a lower one can still differ on the same step. */
    const HebbDifference by_cell = *comparison->first;
    comparison->first->position = -1;
    compare_events(comparison, &activity);
    const HebbDifference *by_primitive = comparison->first;
    if (by_cell.position >= 0 &&
        (by_primitive->position < 0 || by_cell.position < by_primitive->position ||
         (by_cell.position == by_primitive->position && by_cell.primitive <= by_primitive->primitive)))
        *comparison->first = by_cell;
    if (record_alike(comparison, "record.state"))
        compare_group((Visit){comparison, "/report", compare_state});
    compare_population_totals(comparison);
    compare_column(comparison, "/totals/spikes", "spikes in all");
    if (record_alike(comparison, "record.synapses"))
        compare_group((Visit){comparison, "/synapses", compare_synapses});
    if (record_alike(comparison, "record.weights"))
        compare_group((Visit){comparison, "/weights", compare_weights});
}

HebbStatus hebb_compare(const HebbCompared pair[2], HebbDifference *first) {
    Comparison comparison = {pair, hebb_min(pair[0].length, pair[1].length), first, HEBB_OK};
    *first = (HebbDifference){.position = -1};
    if (strcmp(pair[0].kind, "run") == 0) {
        compare_runs(&comparison);
    } else {
        compare_group((Visit){&comparison, "/trials", compare_column});
        compare_group((Visit){&comparison, "/evolve", compare_column});
    }
    return comparison.status;
}

HebbStatus hebb_compared_open(const char *path, HebbCompared *compared) {
    const HebbTeam alone = hebb_team_alone(1);
    HebbFolder folder = hebb_folder_at(&alone, path);
    const HebbH5 *file = &compared->file;
    const char *results = hebb_h5_is_hdf5(path) ? path : folder.files[HEBB_FILE_RESULTS];
    *compared = (HebbCompared){0};
    HebbStatus status = hebb_folder_refuse_sweep(&folder);
    if (status == HEBB_OK)
        status = hebb_exists(results)
                     ? hebb_results_read(results, &compared->file, &compared->kind)
                     : hebb_fail(HEBB_BAD_INPUT,
                                 "%s: found no results here; give the folder that followed -o", path);
    hebb_folder_close(&folder);
    if (status != HEBB_OK)
        return status;
    char *json = hebb_h5_get_text(file, "/job_json");
    compared->job = hebb_json_read(json);
    free(json);
    if (!hebb_h5_get(file, "steps", H5T_NATIVE_INT64, 1, &compared->length))
        compared->length = hebb_max(length_of(file, "/trials/trial"), length_of(file, "/evolve/fitness"));
    if (strcmp(compared->kind, "run") == 0 && !hebb_summary_read_populations(file, &compared->saved))
        return fail_damaged(file);
    const bool has_digest = hebb_h5_get(file, "digest", H5T_NATIVE_UINT64, 1, &compared->digest);
    return compared->job && has_digest && compared->length >= 0 ? HEBB_OK : fail_damaged(file);
}

void hebb_compared_close(HebbCompared *compared) {
    hebb_h5_close(&compared->file);
    hebb_node_free(compared->job);
    hebb_saved_populations_free(&compared->saved);
    free(compared->kind);
}
