#include "run/live_log.h"

#include <inttypes.h>
#include <string.h>

#include "base/files.h"
#include "config/print.h"

static void put_text(HebbText *log, const char *text) {
    hebb_text_append(log, "\t", 1);
    for (size_t plain; *text; text += plain + (text[plain] != '\0')) {
        hebb_text_append(log, text, plain = strcspn(text, "\t\n%"));
        if (text[plain])
            hebb_text_format(log, "%%%02X", text[plain]);
    }
}

/* Returns whether this rank keeps the log. */
static bool begin_line(HebbLive *live, const char *action) {
    if (live->team.rank != 0)
        return false;
    if (live->log.length == 0) {
        char *job = hebb_print_value(live->job->root);
        hebb_text_format(&live->log, "0\tjob");
        put_text(&live->log, job);
        hebb_text_append(&live->log, "\n", 1);
        free(job);
    }
    hebb_text_format(&live->log, "%" PRId64 "\t%s", hebb_engine_progress(live->engine)->step, action);
    return true;
}

int64_t hebb_log_texts(HebbLive *live, const char *action, HebbSettings texts) {
    const int64_t mark = live->log.length;
    if (!begin_line(live, action))
        return mark;
    for (int i = 0; i < texts.count; i++)
        put_text(&live->log, texts.items[i]);
    hebb_text_append(&live->log, "\n", 1);
    return mark;
}

HebbStatus hebb_log_keep_if_ok(HebbLive *live, int64_t mark, HebbStatus status) {
    if (status != HEBB_OK && live->log.data)
        live->log.data[live->log.length = mark] = '\0';
    return status;
}

void hebb_log_state(HebbLive *live, const char *field, const int64_t *ids, int64_t count,
                    const double *values) {
    if (!begin_line(live, "state"))
        return;
    put_text(&live->log, field);
    for (int64_t i = 0; i < count; i++)
        hebb_text_format(&live->log, "\t%" PRId64 " %s", ids[i], hebb_show_real(values[i]).text);
    hebb_text_append(&live->log, "\n", 1);
}

void hebb_log_weights(HebbLive *live, const HebbConnection *connections, int64_t count) {
    if (!begin_line(live, "weights"))
        return;
    for (const HebbConnection *row = connections; row < connections + count; row++)
        hebb_text_format(&live->log, "\t%" PRId64 " %" PRId64 " %d %d %s", row->source, row->target,
                         row->projection, row->delay, hebb_show_real(row->weight).text);
    hebb_text_append(&live->log, "\n", 1);
}

void hebb_log_read(const HebbFolder *folder, HebbText *log) {
    const char *path = folder->files[HEBB_FILE_RESULTS];
    HebbH5 file;
    if (folder->team.rank != 0 || !hebb_exists(path) || hebb_h5_open(NULL, path, false, &file) != HEBB_OK)
        return;
    char *text = hebb_h5_has(&file, HEBB_LOG_PATH) ? hebb_h5_get_text(&file, HEBB_LOG_PATH) : NULL;
    if (text)
        hebb_text_append(log, text, strlen(text));
    free(text);
    hebb_h5_close(&file);
}
