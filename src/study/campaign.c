#include "study/campaign.h"

#include <math.h>
#include <string.h>

#include "base/files.h"
#include "base/machine.h"
#include "config/print.h"
#include "io/input_files.h"
#include "io/shared_files.h"
#include "run/report.h"
#include "run/sizing.h"
#include "run/supervisor.h"

#define ROUND_SECONDS 0.5 /* about how long a stop may have to wait */
#define PUBLISH_SECONDS 60

typedef struct {
    const HebbCampaign *campaign;
    const HebbJob *job;
    const HebbFolder *folder;
    double *rows;
    int64_t done;
    double started;
    char *inputs; /* as in a checkpoint's header */
} Ledger;

static int64_t row_bytes(const Ledger *ledger) {
    return ledger->done * ledger->campaign->width * (int64_t)sizeof(double);
}

static HebbStatus write_results(const Ledger *ledger, const HebbH5 *file, int64_t peak_bytes) {
    const HebbCampaign *campaign = ledger->campaign;
    HebbNode *report = hebb_node_new(HEBB_NODE_GROUP, (HebbPlace){0});
    hebb_add_string(report, "kind", hebb_job_kind_name(campaign->kind));
    hebb_add_bool(report, "complete", ledger->done == campaign->total);
    hebb_add_int(report, "steps", ledger->job->steps);
    hebb_results_describe(file, hebb_job_kind_name(campaign->kind), ledger->job, &ledger->folder->team);
    hebb_h5_put_int(file, "complete", ledger->done == campaign->total);
    const HebbStatus status = campaign->publish(campaign->context, file, ledger->rows, ledger->done, report);
    uint64_t digest = 0, bits;
    for (int64_t i = 0; i < ledger->done * campaign->width; i++) {
        memcpy(&bits, &ledger->rows[i], sizeof bits);
        digest = hebb_mix(digest + HEBB_GOLDEN + (isnan(ledger->rows[i]) ? 1 : bits));
    }
    hebb_add_string(report, "digest", hebb_show_digest(digest).text);
    hebb_add_real(report, "launch_seconds", hebb_clock() - ledger->started);
    hebb_add_int(report, "peak_bytes_per_rank", peak_bytes);
    char *json = hebb_print_json(report), *text = hebb_print_summary(report);
    hebb_results_put_digest(file, digest);
    hebb_h5_put_text(file, "/summary/json", json);
    hebb_h5_put_text(file, "/summary/text", text);
    free(json);
    free(text);
    hebb_node_free(report);
    return status;
}

static HebbStatus publish(const Ledger *ledger) {
    const HebbTeam *team = &ledger->folder->team, alone = hebb_team_alone(1);
    const char *path = ledger->folder->files[HEBB_FILE_RESULTS];
    const int64_t peak_bytes = hebb_team_max(team, hebb_peak_memory());
    if (team->rank != 0)
        return hebb_team_agree(team, HEBB_OK);
    char *partial = hebb_partial_begin(&alone, path);
    HebbH5 file;
    HebbStatus status = hebb_h5_create(NULL, partial, &file);
    if (status == HEBB_OK)
        status = hebb_reserve_space(partial, 2e5 + (double)row_bytes(ledger) + 40 * (double)ledger->done);
    if (status == HEBB_OK)
        status = write_results(ledger, &file, peak_bytes);
    hebb_h5_close(&file);
    return hebb_team_agree(team, hebb_partial_finish(&alone, status, partial, path, NULL));
}

static HebbStatus write_checkpoint(const Ledger *ledger, HebbSupervisor *supervisor) {
    const double since = hebb_clock();
    const HebbCheckpointHeader header = {(HebbJob *)ledger->job,
                                         {.step = ledger->done},
                                         ledger->campaign->kind,
                                         {(char *)ledger->rows, row_bytes(ledger)},
                                         ledger->inputs};
    HebbStatus status = hebb_checkpoint_write(ledger->folder, &header, NULL);
    if (status == HEBB_OK)
        status = publish(ledger);
    hebb_supervisor_checkpointed(supervisor, since);
    return status;
}

static HebbStatus resume_from(void *context, const char *path, HebbCheckpointHeader *header,
                              bool *is_damaged) {
    Ledger *ledger = context;
    const HebbTeam *team = &ledger->folder->team;
    *is_damaged = true;
    HebbStatus status = hebb_job_check_resumable(header->job, ledger->job, true, path);
    if (status != HEBB_OK)
        return status;
    ledger->done = header->progress.step;
    if (header->kind != ledger->campaign->kind || ledger->done < 0 ||
        ledger->done > ledger->campaign->total ||
        (team->rank == 0 && header->extra.count != row_bytes(ledger)))
        status = hebb_fail(HEBB_BAD_INPUT, "%s: this is not the checkpoint of this study", path);
    status = hebb_team_agree(team, status);
    if (status != HEBB_OK)
        return status;
    if (team->rank == 0) { /* which takes them over, so as not to hold them twice */
        free(ledger->rows);
        ledger->rows = hebb_reallocate(header->extra.bytes, ledger->campaign->total * ledger->campaign->width,
                                       sizeof(double));
        header->extra.bytes = NULL;
    }
    hebb_team_broadcast(team, ledger->rows, row_bytes(ledger));
    hebb_inputs_compare(
        ledger->job, header->inputs,
        "the trials to come read it as it is now, so start again with --force to have them all alike");
    hebb_note("resuming from %s %s", ledger->campaign->unit, hebb_show_count(ledger->done).text);
    return HEBB_OK;
}

static HebbStatus work_in_rounds(Ledger *ledger) {
    enum { STOP, CHECKPOINT, PUBLISH, ROUND, VOTES };
    const HebbCampaign *campaign = ledger->campaign;
    const HebbTeam *team = &ledger->folder->team;
    const int64_t least_round = (int64_t)team->ranks * team->most_threads; /* keeps every thread busy */
    HebbSupervisor supervisor = hebb_supervisor_start(ledger->folder, ledger->job, campaign->unit,
                                                      ledger->done, campaign->total, 1e6);
    HebbStatus status = publish(ledger);
    double published = hebb_clock();
    for (int64_t round = least_round; status == HEBB_OK && ledger->done < campaign->total;) {
        const int64_t before = ledger->done, due = supervisor.every > 0
                                                       ? (before / supervisor.every + 1) * supervisor.every
                                                       : INT64_MAX;
        const double since = hebb_clock();
        ledger->done = campaign->work(campaign->context, before,
                                      hebb_min(hebb_min(before + round, due), campaign->total), ledger->rows);
        if (ledger->done < 0) {
            ledger->done = before;
            supervisor.reason = HEBB_STOP_MEMORY;
            return hebb_supervisor_finish(&supervisor, before, write_checkpoint(ledger, &supervisor));
        }
        if (ledger->done == campaign->total)
            break;
        int64_t votes[VOTES] = {0};
        hebb_supervisor_vote(&supervisor, ledger->done, &votes[STOP], &votes[CHECKPOINT]);
        if (team->rank == 0) {
            const double now = hebb_clock();
            votes[PUBLISH] = now - published > PUBLISH_SECONDS;
            votes[ROUND] = (int64_t)fmin(4 * (double)round, (double)(ledger->done - before) * ROUND_SECONDS /
                                                                fmax(now - since, 1e-6));
        }
        hebb_team_sum(team, votes, VOTES);
        round = hebb_max(1, votes[ROUND] / least_round) * least_round;
        if (votes[STOP] || votes[CHECKPOINT] || hebb_supervisor_is_due(&supervisor, before, ledger->done))
            status = write_checkpoint(ledger, &supervisor);
        else if (votes[PUBLISH])
            status = publish(ledger);
        if (votes[PUBLISH])
            published = hebb_clock();
        if (votes[STOP])
            break;
    }
    if (status == HEBB_OK && ledger->done == campaign->total)
        status = write_checkpoint(ledger, &supervisor);
    return hebb_supervisor_finish(&supervisor, ledger->done, status);
}

HebbStatus hebb_campaign_check_memory(const HebbJob *job, double bytes, double rank_memory) {
    if (bytes + HEBB_LIBRARY_BYTES <= rank_memory)
        return HEBB_OK;
    return hebb_fail_at(job->root->place,
                        "the study is too large for memory: its cases and outcomes take %s on each rank; "
                        "split it into several jobs",
                        hebb_show_bytes(bytes).text);
}

HebbStatus hebb_campaign_run(const HebbCampaign *campaign, const HebbJob *job, HebbFolder *folder,
                             HebbStartMode mode) {

    Ledger ledger = {campaign,
                     job,
                     folder,
                     hebb_allocate(campaign->total * campaign->width, sizeof(double)),
                     0,
                     hebb_clock(),
                     folder->team.rank == 0 ? hebb_inputs_describe(job) : NULL};
    bool resumes, found = false;
    HebbStatus status = hebb_claim_for_job(folder, job, campaign->kind, mode, &resumes);
    if (status == HEBB_OK && resumes)
        status = hebb_use_checkpoint(folder, true, resume_from, &ledger, &found);
    if (status == HEBB_OK)
        status = hebb_begin_in_folder(folder, job, !found);
    if (status == HEBB_OK)
        status = work_in_rounds(&ledger);
    free(ledger.inputs);
    free(ledger.rows);
    return status;
}
