#include "io/recorder.h"

#include <math.h>

#include "base/files.h"
#include "io/sonata.h"

static const HebbRecordingKind *const kinds[] = {&hebb_record_totals,
                                                 &hebb_record_population_totals,
                                                 &hebb_record_activity,
                                                 &hebb_record_spikes,
                                                 &hebb_record_state,
                                                 &hebb_record_class_means,
                                                 &hebb_record_projection_means,
                                                 &hebb_record_synapses};

static void close_recording(HebbRecording *recording) {
    hebb_ranges_free(&recording->cells);
    free(recording->rows.rows);
    free(recording->own);
}

static void open_kind(HebbRecorder *recorder, const HebbRecordingKind *kind) {
    const HebbNetwork *network = &hebb_engine_plan(recorder->engine)->network;
    const int count = kind->is_by_population ? network->population_count : 1;
    recorder->recordings =
        hebb_reallocate(recorder->recordings, recorder->count + count, sizeof(HebbRecording));
    for (int p = 0; p < count; p++) {
        HebbRecording recording = {kind, recorder->engine, &recorder->results->file, network,
                                   .population = p};
        if (kind->open(&recording, recorder->record))
            recorder->recordings[recorder->count++] = recording;
        else
            close_recording(&recording);
    }
}

static void take_frames(HebbRecorder *recorder) {
    const int64_t done = hebb_engine_progress(recorder->engine)->step;
    for (HebbRecording *each = recorder->recordings; each < recorder->recordings + recorder->count; each++) {
        const int64_t step = done - each->kind->lag;
        if (!each->kind->take_frame || step < 0 || step % each->interval != 0)
            continue;
        hebb_engine_settle(recorder->engine);
        each->kind->take_frame(each, step);
        recorder->latest_frame = done;
    }
}

HebbRecorder hebb_recorder_open(HebbEngine *engine, const HebbRecordSettings *record,
                                const HebbResults *results) {
    HebbRecorder recorder = {engine, record, results,
                             .has_large_frames =
                                 hebb_record_settings_has_large_frames(record, hebb_engine_plan(engine))};
    for (size_t i = 0; i < HEBB_COUNT(kinds); i++)
        open_kind(&recorder, kinds[i]);
    if (hebb_h5_has(&results->file, "/totals/spikes"))
        return recorder;
    hebb_sonata_mark(&results->file);
    for (HebbRecording *each = recorder.recordings; each < recorder.recordings + recorder.count; each++)
        each->kind->create(each, (double)record->steps);
    take_frames(&recorder);
    return recorder;
}

void hebb_recorder_close(HebbRecorder *recorder) {
    for (int i = 0; i < recorder->count; i++)
        close_recording(&recorder->recordings[i]);
    free(recorder->recordings);
}

void hebb_recorder_take_spikes(HebbRecorder *recorder) {
    const HebbSpikes *fired = hebb_engine_spikes(recorder->engine);
    for (HebbRecording *each = recorder->recordings; each < recorder->recordings + recorder->count; each++)
        if (each->kind->take_spikes)
            each->kind->take_spikes(each, fired);
}

void hebb_recorder_take_state(HebbRecorder *recorder) {
    if (hebb_engine_progress(recorder->engine)->pending)
        take_frames(recorder);
}

bool hebb_recorder_is_full(const HebbRecorder *recorder) {
    int64_t bytes = 0;
    for (int i = 0; i < recorder->count; i++)
        bytes += hebb_row_buffer_bytes(&recorder->recordings[i].rows);
    return bytes >= HEBB_RECORDER_BUFFER_BYTES;
}

bool hebb_recorder_needs_meeting(const HebbRecorder *recorder) {
    return recorder->has_large_frames &&
           recorder->latest_frame == hebb_engine_progress(recorder->engine)->step;
}

static HebbStatus reserve_space(const HebbRecorder *recorder) {
    const HebbH5 *file = &recorder->results->file;
    int64_t own = 0;
    for (HebbRecording *each = recorder->recordings; each < recorder->recordings + recorder->count; each++)
        own += each->kind->file_bytes ? each->kind->file_bytes(each) : hebb_row_buffer_bytes(&each->rows);
    /* Any column may start a new chunk. */
    const double most = hebb_record_settings_file_bytes(recorder->record, hebb_engine_plan(recorder->engine),
                                                        recorder->record->steps),
                 slack = fmin(most / 128 + 0x1p20, 0x1p26),
                 bytes = fmin(most, (double)hebb_team_total(&file->team, own) + slack);
    return hebb_team_agree(&file->team,
                           file->team.rank == 0 ? hebb_reserve_space(file->path, bytes) : HEBB_OK);
}

HebbStatus hebb_recorder_flush(HebbRecorder *recorder) {
    const HebbStatus status = reserve_space(recorder);
    for (int i = 0; status == HEBB_OK && i < recorder->count; i++)
        recorder->recordings[i].kind->append(&recorder->recordings[i]);
    return status;
}
