/* What a folder holds, finished or not. */
#pragma once

#include "io/folder.h"
#include "io/h5.h"

/* What a model adds to the report of a run. Both calls must pass over the runs of other models. */
typedef struct HebbReportPart {
    void (*add)(const HebbH5 *results, HebbNode *report);
    void (*print)(HebbText *text, const HebbNode *report); /* for people */
} HebbReportPart;

/* The report as JSON or for people, in a new string. For one process. */
HebbStatus hebb_report(const char *path, bool json, char **text);

/* By the results, or else by the checkpoint or the job. Collective. */
HebbJobKind hebb_report_kind(const HebbFolder *folder, const HebbJob *job);

/* Fails if the folder's results are of another kind, or of a newer format. Collective. */
HebbStatus hebb_report_check_kind(const HebbFolder *folder, const char *kind);

/* The steps of the folder's run if it is complete, else 0. Collective. */
int64_t hebb_report_completed_steps(const HebbFolder *folder);

/* The report as CSV, in a new string: a row for each case of a study, and else one row for the whole report.
 * Nested members become columns such as seconds.update, and an interval becomes NAME_low and NAME_high. For
 * one process. */
HebbStatus hebb_report_csv(const char *path, char **text);

/* A study's report for people, in a new string. A list of groups becomes a table, with each interval beside
 * its value. */
char *hebb_print_summary(const HebbNode *report);
