#include "cli/command.h"

#include <stdio.h>
#include <string.h>

#include "run/report.h"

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

/* Takes the option at arguments[*at], and its value. */
static HebbStatus parse_option(const HebbCommand *command, int count, char **arguments, int *at,
                               HebbOptions *options) {
    const char *argument = arguments[*at];
    const size_t length = strcspn(argument, "=");
    for (size_t i = 0; i < HEBB_COUNT(known); i++) {
        const bool matches =
            (strlen(known[i].name) == length && strncmp(argument, known[i].name, length) == 0) ||
            (known[i].short_name && strcmp(argument, known[i].short_name) == 0);
        if (!matches || !(command->takes & known[i].flag))
            continue;
        if (!known[i].value)
            return argument[length] ? hebb_fail(HEBB_BAD_INPUT, "%s takes no value", known[i].name)
                                    : apply(known[i].flag, "", options);
        const char *value = argument[length]  ? argument + length + 1
                            : *at + 1 < count ? arguments[++*at]
                                              : "";
        if (!*value || strncmp(value, "--", 2) == 0)
            return hebb_fail(HEBB_BAD_INPUT, "%s needs a value: %s %s", argument, known[i].name,
                             known[i].value);
        return apply(known[i].flag, value, options);
    }
    return hebb_fail(HEBB_BAD_INPUT, "unknown option %s; \"hebbsim %s --help\" lists the options", argument,
                     command->name);
}

HebbStatus hebb_options_parse(const HebbCommand *command, int count, char **arguments, HebbOptions *options) {
    *options = (HebbOptions){.settings.items = hebb_allocate(count, sizeof(char *)), .ranks = 1, .trial = -1};
    HebbStatus status = HEBB_OK;
    int operands = 0;
    bool only_operands = false;
    for (int at = 0; at < count && status == HEBB_OK; at++) {
        if (!only_operands && strcmp(arguments[at], "--") == 0)
            only_operands = true;
        else if (!only_operands && arguments[at][0] == '-')
            status = parse_option(command, count, arguments, &at, options);
        else if (operands < command->operands && arguments[at][0])
            options->operands[operands++] = arguments[at];
        else
            status = hebb_fail(HEBB_BAD_INPUT, "unexpected argument \"%s\"; usage: hebbsim %s %s",
                               arguments[at], command->name, command->usage);
    }
    if (status == HEBB_OK && options->json && options->csv)
        return hebb_fail(HEBB_BAD_INPUT, "--json and --csv cannot go together; give one");
    const bool lacks_option = ((command->takes & HEBB_TAKES_OUTPUT) && !options->output) ||
                              ((command->takes & HEBB_TAKES_TRIAL) && options->trial < 0);
    if (status == HEBB_OK && (operands < command->operands || lacks_option))
        return hebb_fail(HEBB_BAD_INPUT, "an argument is missing; usage: hebbsim %s %s", command->name,
                         command->usage);
    return status;
}

void hebb_options_free(HebbOptions *options) {
    for (int i = 0; i < options->settings.count; i++)
        free((char *)options->settings.items[i]);
    free((void *)options->settings.items);
}

void hebb_print_result(char *text) {
    if (text && *text)
        printf("%s%s", text, text[strlen(text) - 1] == '\n' ? "" : "\n");
    free(text);
}

HebbStatus hebb_report_outcome(const HebbFolder *folder, HebbStatus status) {
    if (status != HEBB_OK)
        return status;
    char *text = NULL;
    if (folder->team.rank == 0)
        status = hebb_report(folder->path, false, &text);
    hebb_print_result(text);
    return hebb_team_agree(&folder->team, status);
}

HebbStatus hebb_work_on_job(const HebbOptions *options, HebbFolderWork work) {
    HebbJob *job;
    HebbFolder folder = hebb_folder_at(&options->team, options->output);
    HebbStatus status = hebb_job_load(&options->team, options->operands[0], options->settings, &job);
    if (status == HEBB_OK)
        status = hebb_report_outcome(&folder, work(job, &folder, options->mode));
    hebb_folder_close(&folder);
    hebb_job_free(job);
    return status;
}
