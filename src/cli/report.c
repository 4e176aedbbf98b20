#include "run/report.h"
#include "cli/command.h"
#include "run/spreadsheet.h"

static HebbStatus report(const HebbOptions *options) {
    char *text;
    const HebbStatus status = options->csv ? hebb_report_csv(options->operands[0], &text)
                                           : hebb_report(options->operands[0], options->json, &text);
    hebb_print_result(text);
    return status;
}

const HebbCommand hebb_command_report = {
    .name = "report",
    .usage = "DIR [--json | --csv]",
    .help = "Summarise a run, finished or not",
    .operands = 1,
    .takes = HEBB_TAKES_JSON | HEBB_TAKES_CSV,
    .run = report,
};
