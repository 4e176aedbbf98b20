/* The steps of a live simulation. */
#include <inttypes.h>

#include "base/machine.h"
#include "config/limits.h"
#include "parallel/sort.h"
#include "run/live.h"

#define WATCH_SECONDS 0.1
#define PUBLISH_SECONDS 10

enum { VOTE_STOP, VOTE_CHECKPOINT, VOTE_FLUSH, VOTE_PUBLISH };

typedef struct {
    HebbLive *live;
    const HebbRunOptions *options;
    HebbCellFields *fields; /* of each probe */
    int64_t first, end;
    int64_t *cells, cell_capacity;
    double next_watch;
} Run;

static HebbStatus open_probes(Run *run) {
    HebbStatus status = HEBB_OK;
    for (int64_t i = 0; i < run->options->probe_count && status == HEBB_OK; i++) {
        const HebbProbe *probe = &run->options->probes[i];
        status =
            probe->every > 0
                ? hebb_live_find_fields(run->live, probe->field, probe->ids, probe->count, &run->fields[i])
                : hebb_fail(HEBB_BAD_INPUT, "state cannot be sampled every %" PRId64 " steps; give 1 or more",
                            probe->every);
    }
    return status;
}

static int64_t rows_taken(const Run *run, const HebbProbe *probe) {
    return hebb_live_steps(run->live) / probe->every - run->first / probe->every;
}

static void keep_spikes(Run *run) {
    HebbLive *live = run->live;
    const HebbSpikes *spikes = hebb_engine_spikes(live->engine);
    const int64_t count =
        hebb_spikes_cells(spikes, &live->setup->plan.network, spikes->own, &run->cells, &run->cell_capacity);
    live->fired =
        hebb_grow(live->fired, &live->fired_capacity, live->fired_count + count, sizeof *live->fired);
    for (int64_t i = 0; i < count; i++)
        live->fired[live->fired_count++] = (HebbSpike){spikes->step, run->cells[i]};
}

/* Takes what is wanted of the step that has just fired. */
static HebbStatus observe(Run *run) {
    HebbLive *live = run->live;
    if (run->options->keeps_spikes)
        keep_spikes(run);
    if (live->output)
        hebb_recorder_take_spikes(&live->output->recorder);
    const HebbStatus status = hebb_live_check_room(live);
    if (status != HEBB_OK)
        return status;
    if (live->output)
        hebb_recorder_take_state(&live->output->recorder);
    for (int64_t i = 0; i < run->options->probe_count; i++) {
        const HebbProbe *probe = &run->options->probes[i];
        if (hebb_live_steps(live) % probe->every != 0 || probe->count == 0)
            continue;
        if (!run->fields[i].are_real)
            hebb_engine_settle(live->engine);
        hebb_live_read_fields(&run->fields[i], probe->count,
                              probe->values + (rows_taken(run, probe) - 1) * probe->count);
    }
    return HEBB_OK;
}

static bool is_checkpoint_due(const HebbLive *live, int64_t steps) {
    return live->output && live->job->checkpoint.every_steps > 0 &&
           steps % live->job->checkpoint.every_steps == 0;
}

static void vote(Run *run, int64_t votes[HEBB_VOTES]) {
    const HebbOutput *output = run->live->output;
    const double now = hebb_clock();
    if (run->options->watch && now >= run->next_watch) {
        votes[VOTE_STOP] = run->options->watch(run->options->context, hebb_live_steps(run->live));
        run->next_watch = now + WATCH_SECONDS;
    }
    votes[VOTE_FLUSH] = output && hebb_recorder_is_full(&output->recorder);
    votes[VOTE_PUBLISH] = output && now >= output->next_publication;
    votes[VOTE_CHECKPOINT] = output && now >= output->next_checkpoint;
}

static HebbStatus write_as_voted(HebbLive *live, const int64_t votes[HEBB_VOTES]) {
    if (votes[VOTE_CHECKPOINT] || is_checkpoint_due(live, hebb_live_steps(live)))
        return hebb_live_checkpoint(live);
    if (!votes[VOTE_FLUSH] && !votes[VOTE_PUBLISH])
        return HEBB_OK;
    HebbOutput *output = live->output;
    const double since = hebb_clock();
    const HebbStatus status = hebb_recorder_flush(&output->recorder);
    if (status == HEBB_OK && votes[VOTE_PUBLISH]) {
        hebb_results_publish(&output->results, live->engine, false);
        output->next_publication = hebb_clock() + PUBLISH_SECONDS;
    }
    output->results.seconds[HEBB_TIME_WRITING] += hebb_clock() - since;
    return status;
}

static HebbStatus take_step(Run *run) {
    HebbLive *live = run->live;
    const int64_t next = hebb_live_steps(live) + 1;
    /* The ranks meet on the first step, since an edit may have started activity near a border. */
    if (next > run->first + 1 && next < run->end && hebb_engine_may_stay_apart(live->engine) &&
        !(live->output && hebb_recorder_needs_meeting(&live->output->recorder)) &&
        !is_checkpoint_due(live, next)) {
        hebb_engine_step_apart(live->engine);
        return observe(run);
    }
    int64_t votes[HEBB_VOTES] = {0};
    vote(run, votes);
    hebb_engine_step(live->engine, votes);
    HebbStatus status = observe(run);
    if (status == HEBB_OK)
        status = write_as_voted(live, votes);
    if (status == HEBB_OK && votes[VOTE_STOP])
        return hebb_fail(HEBB_STOPPED, "stopped with %" PRId64 " steps done", next);
    return status;
}

static void share_findings(const Run *run) {
    HebbLive *live = run->live;
    for (int64_t i = 0; i < run->options->probe_count; i++) {
        const HebbProbe *probe = &run->options->probes[i];
        hebb_live_share_values(live, probe->values, rows_taken(run, probe) * probe->count);
    }
    if (!run->options->keeps_spikes || live->team.ranks == 1)
        return;
    HebbSpike *all = hebb_live_gather(live, live->fired, sizeof *all, &live->fired_count);
    qsort(all, (size_t)live->fired_count, sizeof *all, hebb_compare_records);
    free(live->fired);
    live->fired = all;
    live->fired_capacity = live->fired_count;
}

HebbStatus hebb_live_run(HebbLive *live, int64_t steps, const HebbRunOptions *options) {
    const int64_t first = hebb_live_steps(live), most = (int64_t)HEBB_MAX_STEPS - first;
    if (steps < 0 || steps > most)
        return hebb_fail(HEBB_BAD_INPUT, "cannot run %" PRId64 " steps; give from 0 to %" PRId64, steps,
                         most);
    Run run = {live,  options,       hebb_allocate(options->probe_count, sizeof *run.fields),
               first, first + steps, .next_watch = hebb_clock() + WATCH_SECONDS};
    HebbStatus status = hebb_live_check_room(live);
    if (status == HEBB_OK)
        status = open_probes(&run);
    if (status == HEBB_OK) {
        live->fired_count = 0;
        while (status == HEBB_OK && hebb_live_steps(live) < run.end)
            status = take_step(&run);
        share_findings(&run);
    }
    for (int64_t i = 0; i < options->probe_count; i++)
        free(run.fields[i].own);
    free(run.fields);
    free(run.cells);
    return status;
}
