#include "cli/command.h"

#include <getopt.h>
#include <stdio.h>
#include <string.h>

/* What getopt_long returns for an operand, and for the first of the known options. */
enum { OPERAND = 1, FIRST_CODE = 256 };

static const struct {
    unsigned flag;
    const char *name, *short_name, *value, *help;
} known[] = {
    {HEBB_TAKES_OUTPUT, "--output", "-o", "PATH", "where to write"},
    {HEBB_TAKES_SET, "--set", NULL, "KEY=VALUE",
     "override a key of the job, such as cell.threshold=0.9; may be repeated"},
    {HEBB_TAKES_RESUME, "--resume", NULL, NULL,
     "go on with the folder's run if it has one, and else start it"},
    {HEBB_TAKES_FORCE, "--force", NULL, NULL, "replace what is there"},
    {HEBB_TAKES_STEPS, "--steps", NULL, "N", "run to N steps in all"},
    {HEBB_TAKES_RANKS, "--ranks", NULL, "N", "size the job for N ranks"},
    {HEBB_TAKES_JSON, "--json", NULL, NULL, "print JSON"},
    {HEBB_TAKES_CSV, "--csv", NULL, NULL, "print a table as CSV"},
    {HEBB_TAKES_PRIMITIVES, "--primitives", NULL, "A-B",
     "just the cells of primitives A to B, and the synapses into them"},
    {HEBB_TAKES_TRIAL, "--trial", NULL, "N", "the trial's row in the results, from 0"},
};

void hebb_options_print_help(const HebbCommand *command) {
    printf("Usage: hebbsim %s %s\n\n%s.\n\n", command->name, command->usage, command->help);
    for (size_t i = 0; i < HEBB_COUNT(known); i++) {
        if (!(command->takes & known[i].flag))
            continue;
        char *form =
            hebb_format("%s%s%s %s", known[i].short_name ? known[i].short_name : "",
                        known[i].short_name ? ", " : "", known[i].name, known[i].value ? known[i].value : "");
        printf("  %-20s %s\n", form, known[i].help);
        free(form);
    }
    printf("  %-20s %s\n", "-h, --help", "show this");
}

static HebbStatus parse_count(const char *name, const char *text, int64_t least, int64_t most,
                              int64_t *count) {
    HebbNumber number = {0};
    if (hebb_number_parse(text, &number) != HEBB_NUMBER_OK || !number.is_whole || number.whole < least ||
        number.whole > most)
        return hebb_fail(HEBB_BAD_INPUT, "%s %s: give a whole number from %lld to %lld", name, text,
                         (long long)least, (long long)most);
    *count = number.whole;
    return HEBB_OK;
}

static HebbStatus apply(unsigned flag, const char *value, HebbOptions *options) {
    char **settings = (char **)options->settings.items;
    const HebbStartMode mode = flag == HEBB_TAKES_RESUME ? HEBB_START_RESUME : HEBB_START_FORCE;
    switch (flag) {
    case HEBB_TAKES_OUTPUT:
        options->output = value;
        break;
    case HEBB_TAKES_SET:
        settings[options->settings.count++] = hebb_copy_string(value);
        break;
    case HEBB_TAKES_STEPS:
        settings[options->settings.count++] = hebb_format("steps=%s", value);
        break;
    case HEBB_TAKES_RANKS:
        return parse_count("--ranks", value, 1, 1 << 24, &options->ranks);
    case HEBB_TAKES_TRIAL:
        return parse_count("--trial", value, 0, INT64_MAX, &options->trial);
    case HEBB_TAKES_JSON:
        options->json = true;
        break;
    case HEBB_TAKES_CSV:
        options->csv = true;
        break;
    case HEBB_TAKES_PRIMITIVES:
        options->primitives = value;
        break;
    default:
        if (options->mode != HEBB_START_NEW && options->mode != mode)
            return hebb_fail(HEBB_BAD_INPUT, "--resume and --force cannot go together; give one");
        options->mode = mode;
    }
    return HEBB_OK;
}

static HebbStatus add_operand(const HebbCommand *command, const char *operand, HebbOptions *options) {
    const int given = !!options->operands[0] + !!options->operands[1];
    if (given == command->operands + command->optional_operands || !*operand)
        return hebb_fail(HEBB_BAD_INPUT, "unexpected argument \"%s\"; usage: hebbsim %s %s", operand,
                         command->name, command->usage);
    options->operands[given] = operand;
    return HEBB_OK;
}

/* `found` is what getopt_long made of the argument `typed`. */
static HebbStatus take_option(const HebbCommand *command, int found, const char *typed,
                              HebbOptions *options) {
    const bool is_refused = found == '?' || found == ':';
    const int code = is_refused ? optopt : found, row = code == 'o' ? 0 : code - FIRST_CODE;
    /* getopt_long would read -out=x as -o ut=x. */
    if (row < 0 || (typed[1] != '-' && (typed[2] || found == '?')))
        return hebb_fail(HEBB_BAD_INPUT, "unknown option %s; \"hebbsim %s --help\" lists the options", typed,
                         command->name);
    if (found == '?')
        return hebb_fail(HEBB_BAD_INPUT, "%s takes no value", known[row].name);
    if (known[row].value && (is_refused || !*optarg || strncmp(optarg, "--", 2) == 0))
        return hebb_fail(HEBB_BAD_INPUT, "%s needs a value: %s %s", typed, known[row].name, known[row].value);
    return apply(known[row].flag, optarg, options);
}

HebbStatus hebb_options_parse(const HebbCommand *command, int count, char **arguments, HebbOptions *options) {
    *options = (HebbOptions){.settings.items = hebb_allocate(count, sizeof(char *)), .ranks = 1, .trial = -1};
    struct option accepted[HEBB_COUNT(known) + 1] = {0};
    for (int i = 0, taken = 0; i < (int)HEBB_COUNT(known); i++)
        if (command->takes & known[i].flag)
            accepted[taken++] = (struct option){
                known[i].name + 2, known[i].value ? required_argument : no_argument, NULL, FIRST_CODE + i};
    const char *letters = command->takes & HEBB_TAKES_OUTPUT ? "-:o:" : "-:";
    HebbStatus status = HEBB_OK;
    for (int at = optind, found;
         status == HEBB_OK && (found = getopt_long(count, arguments, letters, accepted, NULL)) != -1;
         at = optind)
        status = found == OPERAND ? add_operand(command, optarg, options)
                                  : take_option(command, found, arguments[at], options);
    for (int at = optind; at < count && status == HEBB_OK; at++)
        status = add_operand(command, arguments[at], options);
    if (status == HEBB_OK && options->json && options->csv)
        return hebb_fail(HEBB_BAD_INPUT, "--json and --csv cannot go together; give one");
    const bool lacks_operand = command->operands > 0 && !options->operands[command->operands - 1];
    const bool lacks_option = (command->takes & HEBB_TAKES_OUTPUT) && !options->output;
    if (status == HEBB_OK && (lacks_operand || lacks_option))
        return hebb_fail(HEBB_BAD_INPUT, "an argument is missing; usage: hebbsim %s %s", command->name,
                         command->usage);
    return status;
}

void hebb_options_free(HebbOptions *options) {
    for (int i = 0; i < options->settings.count; i++)
        free((char *)options->settings.items[i]);
    free((void *)options->settings.items);
}

const char *hebb_command_for(const HebbJob *job) {
    return job->kind == HEBB_RUN && hebb_find(job->root, "sweep") ? "sweep" : hebb_job_kind_name(job->kind);
}

void hebb_print_result(char *text) {
    if (text && *text)
        printf("%s%s", text, text[strlen(text) - 1] == '\n' ? "" : "\n");
    free(text);
}
