/* A report as a table for a spreadsheet. */
#pragma once

#include "base/status.h"

/* CSV in a new string: a row for each case of a study, and else one row for the whole report. Nested members
 * become columns such as seconds.update, and an interval becomes NAME_low and NAME_high. For one process. */
HebbStatus hebb_report_csv(const char *path, char **text);
