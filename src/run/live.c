/* Making a live simulation, and changing its job. */
#include "run/live.h"

#include <string.h>

#include "base/files.h"
#include "config/change.h"
#include "engine/edit.h"
#include "io/import.h"
#include "network/projection.h"
#include "parallel/resources.h"
#include "run/live_log.h"
#include "run/sizing.h"
#include "synapses/synapses.h"

HebbStatus hebb_live_start(HebbLive *live, HebbJob *job) {
    live->job = job;
    live->setup = hebb_allocate(1, sizeof *live->setup);
    HebbStatus status = hebb_setup_create(live->setup, job, &live->team, NULL);
    if (status == HEBB_OK)
        status = hebb_check_memory(live->setup, NULL, &live->spare_bytes);
    if (status == HEBB_OK)
        status = hebb_start_engine(live->setup, &live->engine);
    if (status == HEBB_OK)
        hebb_engine_limit_storage(live->engine, live->spare_bytes);
    return status;
}

/* Returns the next. */
static HebbAdded *free_added(HebbAdded *added) {
    HebbAdded *next = added->next;
    hebb_node_free(added->given);
    hebb_ranges_free(&added->cells);
    free(added->stimulus.poisson.thresholds);
    free(added);
    return next;
}

static void free_network(HebbLive *live) {
    hebb_engine_free(live->engine);
    if (live->setup)
        hebb_setup_free(live->setup);
    free(live->setup);
    hebb_job_free(live->job);
    hebb_job_free(live->built_job);
}

void hebb_live_free(HebbLive *live) {
    if (hebb_live_end_record(live) != HEBB_OK)
        hebb_warn("%s", hebb_last_error());
    free_network(live);
    while (live->added)
        live->added = free_added(live->added);
    hebb_live_set_origin(live, NULL, NULL);
    free(live->log.data);
    free(live->fired);
}

HebbStatus hebb_live_check_room(const HebbLive *live) {
    return hebb_synapses_storage(hebb_engine_synapses(live->engine))->crowded
               ? hebb_fail(HEBB_FAILED, "the learned weights would outgrow a rank's memory; use more ranks")
               : HEBB_OK;
}

HebbStatus hebb_live_settle(HebbLive *live) {
    const HebbStatus status = hebb_live_check_room(live);
    if (status == HEBB_OK)
        hebb_engine_settle(live->engine);
    return status;
}

HebbStatus hebb_live_check_memory(const HebbLive *live, double bytes, const char *what) {
    if (bytes < HEBB_LIBRARY_BYTES || bytes < hebb_rank_memory(&live->team))
        return HEBB_OK;
    return hebb_fail(HEBB_BAD_INPUT,
                     "those %s would take %s on each rank, which is more than it has; choose fewer cells",
                     what, hebb_show_bytes(bytes).text);
}

void *hebb_live_gather(const HebbLive *live, const void *items, size_t item_bytes, int64_t *count) {
    const int64_t own = *count, before = hebb_team_before(&live->team, own);
    void *all = hebb_allocate(*count = hebb_team_total(&live->team, own), item_bytes);
    if (own > 0)
        memcpy((char *)all + (size_t)before * item_bytes, items, (size_t)own * item_bytes);
    hebb_team_sum(&live->team, all, *count * (int64_t)(item_bytes / sizeof(int64_t)));
    return all;
}

/* ---- Stimuli ---- */

static bool is_to_come(const HebbLive *live, const HebbAdded *added) {
    const HebbRange steps = added->stimulus.steps;
    return steps.end > hebb_max(steps.first, hebb_live_steps(live));
}

static void give_stimuli(HebbLive *live) {
    for (const HebbAdded *added = live->added; added; added = added->next)
        if (is_to_come(live, added))
            hebb_engine_add_stimulus(live->engine, &added->stimulus);
}

/* Takes over `given`. */
static HebbStatus read_added(const HebbLive *live, HebbNode *given, HebbAdded **added) {
    const HebbPlan *plan = &live->setup->plan;
    *added = hebb_allocate(1, sizeof **added);
    (*added)->given = given;
    const HebbStatus status = hebb_schedule_read_another(&plan->synapses, &plan->schedule, given,
                                                         &(*added)->cells, &(*added)->stimulus);
    if (status != HEBB_OK)
        *added = free_added(*added);
    return status;
}

static HebbNode *stimuli_of(HebbNode *root) {
    HebbNode *list = hebb_find(root, "stimuli");
    return list ? list : hebb_add_list(root, "stimuli");
}

HebbNode *hebb_live_whole_job(const HebbLive *live) {
    HebbNode *root = hebb_node_copy(live->job->root), *list = live->added ? stimuli_of(root) : NULL;
    const int64_t first = hebb_item_count(list);
    for (const HebbAdded *added = live->added; added; added = added->next)
        if (added == live->added || is_to_come(live, added))
            hebb_node_add(list, NULL, hebb_node_copy(added->given));
    for (int64_t low = first, high = hebb_item_count(list) - 1; list && low < high; low++, high--) {
        HebbNode *later = list->children[low];
        list->children[low] = list->children[high];
        list->children[high] = later;
    }
    return root;
}

/* ---- Another job for the same network ---- */

static bool are_same_files(const HebbPlan *a, const HebbPlan *b) {
    if (a->schedule.spike_file_count != b->schedule.spike_file_count)
        return false;
    for (int64_t i = 0; i < a->schedule.spike_file_count; i++) {
        const HebbSpikeFile *x = &a->schedule.spike_files[i], *y = &b->schedule.spike_files[i];
        if (x->start != y->start || strcmp(x->file.path, y->file.path) != 0 ||
            strcmp(x->file.population ? x->file.population : "",
                   y->file.population ? y->file.population : "") != 0 ||
            (x->population ? x->population->first_cell : -1) !=
                (y->population ? y->population->first_cell : -1))
            return false;
    }
    return true;
}

static HebbStatus check_sets(const HebbNetwork *before, const HebbNetwork *now) {
    for (int64_t i = 0; i < now->projection_count; i++)
        if (before->projections[i].set != now->projections[i].set ||
            before->projections[i].is_plain != now->projections[i].is_plain)
            return hebb_fail(HEBB_BAD_INPUT,
                             "network.projections[%lld] was built with no name, so it is held together with "
                             "others and cannot change; name it in the job",
                             (long long)i);
    return HEBB_OK;
}

/* Gives one that has just a team and a job its plan. */
static HebbStatus read_plan(const HebbLive *from, HebbLive *to) {
    to->setup = hebb_allocate(1, sizeof *to->setup);
    HebbStatus status = hebb_plan_read(to->job, &to->setup->plan);
    if (status == HEBB_OK)
        status = check_sets(&from->setup->plan.network, &to->setup->plan.network);
    if (status == HEBB_OK) {
        HebbRecordSettings record;
        status = hebb_record_settings_read(&to->setup->plan, &record);
        hebb_record_settings_free(&record);
    }
    return hebb_team_agree(&to->team, status);
}

static HebbStatus copy_engine(const HebbLive *from, HebbLive *to) {
    const HebbPlan *plan = &to->setup->plan;
    HebbStatus status = hebb_setup_partition(to->setup, &to->team, to->team.ranks, NULL);
    if (status == HEBB_OK)
        status = hebb_check_memory(to->setup, NULL, &to->spare_bytes);
    if (status != HEBB_OK)
        return status;
    to->engine =
        hebb_engine_create(plan, &to->setup->domain, hebb_synapses_seed(hebb_engine_synapses(from->engine)));
    status = hebb_engine_copy(from->engine, to->engine);
    if (status == HEBB_OK && !are_same_files(&from->setup->plan, plan)) {
        hebb_engine_drop_input(to->engine);
        status = hebb_import_spikes(to->engine);
    }
    if (status == HEBB_OK)
        hebb_engine_limit_storage(to->engine, to->spare_bytes);
    return status;
}

HebbStatus hebb_live_copy(HebbLive *from, HebbLive *to) {
    HebbStatus status = hebb_live_settle(from);
    if (status == HEBB_OK)
        status = hebb_team_agree(&to->team, hebb_job_derive(hebb_node_copy(from->job->root), &to->job));
    if (status == HEBB_OK)
        status = read_plan(from, to);
    if (status == HEBB_OK)
        status = copy_engine(from, to);
    HebbAdded **last = &to->added;
    for (const HebbAdded *added = from->added; added && status == HEBB_OK; added = added->next)
        if ((status = read_added(to, hebb_node_copy(added->given), last)) == HEBB_OK)
            last = &(*last)->next;
    if (status == HEBB_OK)
        give_stimuli(to);
    if (from->log.length > 0)
        hebb_text_append(&to->log, from->log.data, (size_t)from->log.length);
    return status;
}

/* Trades the two's networks. */
static HebbStatus rebuild(HebbLive *live, HebbLive *changed) {
    HebbOutput *output = live->output;
    HebbStatus status = output ? hebb_recorder_flush(&output->recorder) : HEBB_OK;
    if (status == HEBB_OK)
        status = copy_engine(live, changed);
    if (status != HEBB_OK)
        return status;
    const HebbLive old = *live;
    live->job = changed->job;
    live->built_job = NULL;
    live->setup = changed->setup;
    live->engine = changed->engine;
    live->spare_bytes = changed->spare_bytes;
    *changed = old;
    if (output) {
        hebb_recorder_close(&output->recorder);
        output->recorder = hebb_recorder_open(live->engine, &output->record, &output->results);
    }
    return HEBB_OK;
}

/* Takes over `edited`. The engine is left without the added stimuli only if this succeeds. */
static HebbStatus change_job(HebbLive *live, HebbNode *edited, HebbSettings settings) {
    HebbLive changed = {.team = live->team};
    HebbStatus status =
        hebb_team_agree(&live->team, hebb_job_change(live->job, edited, settings, &changed.job));
    if (status == HEBB_OK && live->output &&
        !hebb_are_same_settings(hebb_find(live->job->root, "record"), hebb_find(changed.job->root, "record")))
        status = hebb_fail(HEBB_BAD_INPUT,
                           "%s: `record` cannot change while these results are written; change it in a copy",
                           live->output->folder.path);
    if (status == HEBB_OK)
        status = read_plan(live, &changed);
    if (status == HEBB_OK)
        status = hebb_live_settle(live);
    if (status == HEBB_OK && are_same_files(&live->setup->plan, &changed.setup->plan) &&
        hebb_engine_adopt(live->engine, &live->setup->plan, &changed.setup->plan)) {
        HebbJob *old = live->job;
        live->job = changed.job;
        changed.job = live->built_job ? old : NULL;
        live->built_job = live->built_job ? live->built_job : old;
    } else if (status == HEBB_OK) {
        status = rebuild(live, &changed);
    }
    free_network(&changed);
    return status;
}

HebbStatus hebb_live_set(HebbLive *live, HebbSettings settings) {
    if (settings.count == 0)
        return HEBB_OK;
    const int64_t mark = hebb_log_texts(live, "set", settings);
    const HebbStatus status = change_job(live, hebb_node_copy(live->job->root), settings);
    if (status == HEBB_OK)
        give_stimuli(live);
    return hebb_log_keep_if_ok(live, mark, status);
}

/* Takes over `edited`, which holds the added stimuli. */
static HebbStatus change_to_whole_job(HebbLive *live, HebbNode *edited) {
    const HebbStatus status = change_job(live, edited, (HebbSettings){0});
    while (status == HEBB_OK && live->added)
        live->added = free_added(live->added);
    return status;
}

HebbStatus hebb_live_list_stimuli(HebbLive *live) {
    const int64_t mark = hebb_log_texts(live, "list", (HebbSettings){0});
    return hebb_log_keep_if_ok(live, mark, change_to_whole_job(live, hebb_live_whole_job(live)));
}

/* Takes over `given`. Only the job's list can hold a file of spikes. */
static HebbStatus add_stimulus(HebbLive *live, HebbNode *given) {
    hebb_default_int(
        given, "number",
        hebb_max(live->setup->plan.schedule.next_number, live->added ? live->added->stimulus.id + 1 : 0));
    if (hebb_find(given, "spikes")) {
        HebbNode *edited = hebb_live_whole_job(live);
        hebb_node_add(stimuli_of(edited), NULL, given);
        return change_to_whole_job(live, edited);
    }
    HebbAdded *added;
    const HebbStatus status = read_added(live, given, &added);
    if (status != HEBB_OK)
        return status;
    for (HebbAdded **at = &live->added; *at;)
        if (is_to_come(live, *at))
            at = &(*at)->next;
        else
            *at = free_added(*at);
    added->next = live->added;
    live->added = added;
    if (is_to_come(live, added))
        hebb_engine_add_stimulus(live->engine, &added->stimulus);
    return HEBB_OK;
}

HebbStatus hebb_live_stimulate(HebbLive *live, const char *keys) {
    HebbNode *given;
    const HebbStatus status = hebb_job_read_stimulus(live->job, keys, hebb_live_steps(live), &given);
    if (status != HEBB_OK)
        return status;
    const int64_t mark = hebb_log_texts(live, "stimulate", (HebbSettings){&keys, 1});
    return hebb_log_keep_if_ok(live, mark, add_stimulus(live, given));
}

HebbStatus hebb_live_reset(HebbLive *live) {
    if (live->output)
        return hebb_fail(
            HEBB_BAD_INPUT,
            "%s: these results cannot go back to step 0; reset a copy, or a simulation with no output",
            live->output->folder.path);
    HebbStatus status = hebb_live_settle(live);
    /* A look at the files, so that nothing changes if one has gone. */
    for (int64_t i = 0; status == HEBB_OK && i < live->setup->plan.schedule.spike_file_count; i++) {
        const HebbInputFile *file = &live->setup->plan.schedule.spike_files[i].file;
        status = hebb_team_agree(&live->team,
                                 hebb_exists(file->path)
                                     ? HEBB_OK
                                     : hebb_fail_at(file->place,
                                                    "%s has gone, and a reset needs its spikes; put it back",
                                                    file->path));
    }
    if (status != HEBB_OK)
        return status;
    hebb_log_texts(live, "reset", (HebbSettings){0});
    hebb_live_set_origin(live, NULL, NULL);
    hebb_engine_restart(live->engine, live->job->seed);
    while (live->added)
        live->added = free_added(live->added);
    hebb_engine_drop_input(live->engine);
    return hebb_import_spikes(live->engine);
}

HebbStatus hebb_live_take_over(HebbLive *live, HebbLive *old) {
    if (live->output || old->output)
        return hebb_fail(HEBB_BAD_INPUT,
                         "results cannot span a take-over; give neither simulation an output");
    HebbStatus status = hebb_engine_check_take_over(live->engine, old->engine);
    if (status == HEBB_OK && (status = hebb_live_settle(old)) == HEBB_OK) {
        hebb_log_texts(live, "take_over", (HebbSettings){0});
        hebb_engine_take_over(live->engine, old->engine);
    }
    return status;
}
