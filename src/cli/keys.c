#include "config/keys.h"
#include "cli/command.h"

static HebbStatus keys(const HebbOptions *options) {
    (void)options;
    hebb_print_result(hebb_key_reference());
    return HEBB_OK;
}

const HebbCommand hebb_command_keys = {
    .name = "keys", .usage = "", .help = "List every key of a job file", .run = keys};
