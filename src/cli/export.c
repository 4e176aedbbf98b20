#include "run/export.h"
#include "cli/command.h"

static HebbStatus export_network(const HebbOptions *options) {
    const HebbExport request = {options->operands[0], options->output, options->primitives, options->settings,
                                options->mode == HEBB_START_FORCE};
    return hebb_export(&options->team, &request);
}

const HebbCommand hebb_command_export = {
    .name = "export",
    .usage = "JOB.cfg|DIR -o FILE.h5",
    .help = "Write cells and synapses as SONATA",
    .operands = 1,
    .takes = HEBB_TAKES_OUTPUT | HEBB_TAKES_SET | HEBB_TAKES_FORCE | HEBB_TAKES_PRIMITIVES,
    .is_parallel = true,
    .run = export_network,
};
