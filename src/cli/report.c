#include "study/report.h"
#include "cli/command.h"

static HebbStatus report(const HebbOptions *options) {
    char *text;
    const HebbStatus status = hebb_report(options->operands[0], options->json, &text);
    hebb_print_result(text);
    return status;
}

const HebbCommand hebb_command_report = {
    .name = "report",
    .usage = "DIR [--json]",
    .help = "Summarise a run, finished or not",
    .operands = 1,
    .takes = HEBB_TAKES_JSON,
    .run = report,
};
