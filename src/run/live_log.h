/* The log of all that was done to a live simulation: a line of text for each change, which rank 0 keeps.
 * docs/formats.md gives the layout. */
#pragma once

#include "run/live_data.h"

#define HEBB_LOG_PATH "/run/log"

/* Each adds a line, after one for the job if it is the first. The first returns a mark for taking it back. */
int64_t hebb_log_texts(HebbLive *live, const char *action, HebbSettings texts);
HebbStatus hebb_log_keep_if_ok(HebbLive *live, int64_t mark, HebbStatus status);
void hebb_log_state(HebbLive *live, const char *field, const int64_t *ids, int64_t count,
                    const double *values);
void hebb_log_weights(HebbLive *live, const HebbConnection *connections, int64_t count);

/* Gives rank 0 the log in a folder's results, if they have one. */
void hebb_log_read(const HebbFolder *folder, HebbText *log);
