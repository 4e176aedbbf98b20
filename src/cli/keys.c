#include "cli/command.h"
#include "config/key_table.h"

static HebbStatus keys(const HebbOptions *options) {
    char *page;
    const HebbStatus status = hebb_key_reference(options->operands[0], &page);
    hebb_print_result(page);
    return status;
}

const HebbCommand hebb_command_keys = {
    .name = "keys", .usage = "", .help = "List every key of a job file", .run = keys};
