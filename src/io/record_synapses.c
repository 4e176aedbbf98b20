/* Records the weight of each synapse into the chosen cells. Each frame names its synapses again, since a
 * lesion can remove some. */
#include "io/column.h"
#include "io/recording.h"
#include "network/group.h"
#include "network/projection.h"
#include "parallel/sort.h"
#include "synapses/synapses.h"

typedef struct {
    int64_t steps_done, target, source;
    int32_t projection, delay;
    double weight;
} SynapseRow;

typedef struct {
    const char *path;
    hid_t type;
    size_t offset;
} Member;

enum { MEMBERS = 6 };

static Member member_at(int index) {
    return (Member[MEMBERS]){
        {"/synapses/step", H5T_NATIVE_INT64, offsetof(SynapseRow, steps_done)},
        {"/synapses/target", H5T_NATIVE_INT64, offsetof(SynapseRow, target)},
        {"/synapses/source", H5T_NATIVE_INT64, offsetof(SynapseRow, source)},
        {"/synapses/projection", H5T_NATIVE_INT32, offsetof(SynapseRow, projection)},
        {"/synapses/delay", H5T_NATIVE_INT32, offsetof(SynapseRow, delay)},
        {"/synapses/weight", H5T_NATIVE_DOUBLE, offsetof(SynapseRow, weight)},
    }[index];
}

static bool open_synapses(HebbRecording *recording, const HebbRecordSettings *settings) {
    hebb_ranges_unite(&recording->cells, &settings->synapse_cells);
    recording->interval = settings->synapse_interval;
    recording->rows.row_bytes = sizeof(SynapseRow);
    return recording->cells.count > 0;
}

static void put_names(const HebbH5 *file, const HebbNetwork *network) {
    HebbText names = {0};
    for (int64_t i = 0; i < network->projection_count; i++)
        hebb_text_format(&names, "%s\n", network->projections[i].name ? network->projections[i].name : "");
    hebb_h5_put_text(file, "/projections/name", names.data ? names.data : "");
    free(names.data);
}

static void create(const HebbRecording *recording, double steps) {
    put_names(recording->file, recording->network);
    const double rows =
        hebb_synapses_into(recording->network, &recording->cells) * (1 + steps / (double)recording->interval);
    for (int i = 0; i < MEMBERS; i++)
        hebb_column_create(recording->file, member_at(i).path, member_at(i).type, 0, rows);
}

typedef struct {
    HebbRecording *recording;
    int64_t step;
} Frame;

static void add_synapse(void *context, const HebbSynapse *synapse) {
    const Frame *frame = context;
    const HebbNetwork *network = frame->recording->network;
    const HebbProjection *projection = network->sets[synapse->set].projection;
    if (hebb_ranges_contain(&frame->recording->cells, synapse->target))
        *(SynapseRow *)hebb_row_buffer_add(&frame->recording->rows) =
            (SynapseRow){frame->step,
                         synapse->target,
                         synapse->source,
                         projection ? (int32_t)(projection - network->projections) : -1,
                         (int32_t)hebb_max(synapse->delay, 1),
                         hebb_synapse_weight(synapse)};
}

static int compare_rows(const void *first, const void *second) {
    const SynapseRow *a = first, *b = second;
    int order = hebb_compare_records(&a->target, &b->target);
    if (order == 0)
        order = a->projection != b->projection ? a->projection - b->projection : a->delay - b->delay;
    return order ? order : (a->weight > b->weight) - (a->weight < b->weight);
}

static void take(HebbRecording *recording, int64_t step) {
    HebbRowBuffer *rows = &recording->rows;
    int64_t listed = -1;
    for (HebbGroupWalk walk = hebb_group_walk(hebb_engine_domain(recording->engine), &recording->cells);
         hebb_group_next(&walk); listed = walk.local_tile) {
        const int64_t first = rows->count;
        if (walk.local_tile != listed)
            hebb_synapses_list(hebb_engine_synapses(recording->engine), 0, walk.local_tile,
                               (HebbSink){add_synapse, &(Frame){recording, step}});
        if (rows->count > first)
            qsort(hebb_row_buffer_at(rows, first), (size_t)(rows->count - first), rows->row_bytes,
                  compare_rows);
    }
}

static void append(HebbRecording *recording) {
    HebbBatch batch = hebb_batch_in_order(recording->file, &recording->rows);
    for (int i = 0; i < MEMBERS; i++)
        hebb_batch_append(&batch, member_at(i).path, member_at(i).type, member_at(i).offset);
    hebb_batch_close(&batch);
}

const HebbRecordingKind hebb_record_synapses = {
    .open = open_synapses,
    .create = create,
    .take_frame = take,
    .append = append,
};
