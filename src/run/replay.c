#include "run/replay.h"

#include <inttypes.h>
#include <string.h>

#include "config/parse.h"
#include "run/live.h"
#include "run/live_log.h"

typedef struct {
    int64_t step;
    const char *action;
    char **texts;
    int count;
} Line;

static char *unescape(char *text) {
    char *to = text;
    for (const char *from = text; *from; from++) {
        const bool is_escape = from[0] == '%' && from[1] && from[2];
        *to++ = (char)(is_escape ? strtol((char[]){from[1], from[2], '\0'}, NULL, 16) : *from);
        from += is_escape ? 2 : 0;
    }
    *to = '\0';
    return text;
}

/* Cuts up `text`. The caller frees `texts`. */
static Line split_line(char *text) {
    Line line = {.step = strtoll(strsep(&text, "\t"), NULL, 10)};
    line.action = text ? strsep(&text, "\t") : "";
    for (int64_t capacity = 0; text; line.count = hebb_to_int(line.count + INT64_C(1))) {
        line.texts = (char **)hebb_grow((void *)line.texts, &capacity, line.count + 1, sizeof *line.texts);
        line.texts[line.count] = unescape(strsep(&text, "\t"));
    }
    return line;
}

/* The last number of an item; NaN, which is then refused, if it has none. */
static double last_number(const char *text) {
    HebbNumber number;
    return hebb_number_parse(text + strspn(text, " "), &number) == HEBB_NUMBER_OK ? number.real : NAN;
}

static HebbStatus replay_state(HebbLive *live, Line line) {
    const int count = line.count - 1;
    int64_t *ids = hebb_allocate(count, sizeof *ids);
    double *values = hebb_allocate(count, sizeof *values);
    for (int i = 0; i < count; i++) {
        char *rest;
        ids[i] = strtoll(line.texts[i + 1], &rest, 10);
        values[i] = last_number(rest);
    }
    const HebbStatus status = hebb_live_set_state(live, line.texts[0], ids, count, values);
    free(ids);
    free(values);
    return status;
}

static HebbStatus replay_weights(HebbLive *live, Line line) {
    HebbConnection *rows = hebb_allocate(line.count, sizeof *rows);
    for (int i = 0; i < line.count; i++) {
        char *rest = line.texts[i];
        rows[i].source = strtoll(rest, &rest, 10);
        rows[i].target = strtoll(rest, &rest, 10);
        rows[i].projection = (int32_t)strtol(rest, &rest, 10);
        rows[i].delay = (int32_t)strtol(rest, &rest, 10);
        rows[i].weight = last_number(rest);
    }
    const HebbStatus status = hebb_live_set_weights(live, rows, line.count);
    free(rows);
    return status;
}

static HebbStatus fail_line(void) {
    return hebb_fail(HEBB_BAD_INPUT, "this release cannot read it; upgrade hebbsim, or run the script again");
}

static HebbStatus replay_job(HebbLive *live, Line line) {
    HebbNode *root;
    HebbJob *job;
    if (strcmp(line.action, "job") != 0 || line.count != 1 || line.texts[0][0] != '{')
        return fail_line();
    HebbStatus status = hebb_parse_value(line.texts[0], "the logged job", &root);
    if (status == HEBB_OK)
        status = hebb_job_derive(root, &job);
    return status == HEBB_OK ? hebb_live_start(live, job) : status;
}

static HebbStatus run_until(HebbLive *live, int64_t step) {
    return hebb_live_run(live, hebb_max(step, -1) - hebb_live_steps(live), &(HebbRunOptions){0});
}

static HebbStatus replay_change(HebbLive *live, Line line) {
    const HebbStatus status = run_until(live, line.step);
    if (status != HEBB_OK)
        return status;
    if (strcmp(line.action, "stimulate") == 0 && line.count == 1)
        return hebb_live_stimulate(live, line.texts[0]);
    if (strcmp(line.action, "set") == 0)
        return hebb_live_set(live, (HebbSettings){(const char *const *)line.texts, line.count});
    if (strcmp(line.action, "state") == 0 && line.count > 0)
        return replay_state(live, line);
    if (strcmp(line.action, "weights") == 0)
        return replay_weights(live, line);
    if (strcmp(line.action, "list") == 0)
        return hebb_live_list_stimuli(live);
    return strcmp(line.action, "reset") == 0 ? hebb_live_reset(live) : fail_line();
}

/* Results cannot span a reset, or a change in what is recorded. Gives the last line that has one, or else the
 * first. */
static const char *find_start_of_results(const char *log) {
    const char *start = log;
    for (const char *line = log, *end; (end = strchr(line, '\n')); line = end + 1)
        if (memmem(line, (size_t)(end + 1 - line), "\treset\n", 7) ||
            memmem(line, (size_t)(end - line), "\trecord", 7))
            start = line;
    return start;
}

static HebbStatus replay_lines(HebbLive *live, const HebbFolder *folder, char *log, const char *path,
                               bool replaces) {
    const char *start = find_start_of_results(log);
    HebbStatus status = HEBB_OK;
    for (int64_t number = 1; status == HEBB_OK && log && *log; number++) {
        const bool starts_results = log == start;
        const Line line = split_line(strsep(&log, "\n"));
        status = number == 1 ? replay_job(live, line) : replay_change(live, line);
        free((void *)line.texts);
        if (status != HEBB_OK)
            status = hebb_fail(status, "%s: line %" PRId64 " of its log: %s", folder->path, number,
                               hebb_last_error());
        else if (starts_results)
            status = hebb_live_record(live, path, replaces);
    }
    return status;
}

HebbStatus hebb_log_replay(const HebbFolder *folder, const char *path, bool replaces) {
    HebbLive live = {.team = folder->team};
    HebbText log = {0};
    HebbJob *job;
    HebbStatus status = hebb_load_folder_job(folder, (HebbSettings){0}, &job);
    hebb_log_read(folder, &log);
    hebb_team_share(&folder->team, &log.data, &log.length);
    if (status == HEBB_OK && log.length == 0)
        status = hebb_fail(HEBB_BAD_INPUT,
                           "%s: nothing steered this run, so it has no log; give --trial N for a study, or "
                           "run its " HEBB_JOB_FILE,
                           folder->path);
    if (status == HEBB_OK)
        status = replay_lines(&live, folder, log.data, path, replaces);
    if (status == HEBB_OK)
        status = run_until(&live, hebb_max(job->steps, hebb_live_steps(&live)));
    if (status == HEBB_OK)
        status = hebb_live_end_record(&live);
    hebb_live_free(&live);
    hebb_job_free(job);
    free(log.data);
    return status;
}
