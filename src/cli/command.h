/* A command of the program, and the options that it was given. */
#pragma once

#include "run/start.h"

/* The options that a command takes. */
enum {
    HEBB_TAKES_OUTPUT = 1 << 0,
    HEBB_TAKES_SET = 1 << 1,
    HEBB_TAKES_RESUME = 1 << 2,
    HEBB_TAKES_FORCE = 1 << 3,
    HEBB_TAKES_STEPS = 1 << 4,
    HEBB_TAKES_RANKS = 1 << 5,
    HEBB_TAKES_JSON = 1 << 6,
    HEBB_TAKES_CSV = 1 << 7,
    HEBB_TAKES_PRIMITIVES = 1 << 8,
    HEBB_TAKES_TRIAL = 1 << 9,
    HEBB_TAKES_JOB_OPTIONS = HEBB_TAKES_OUTPUT | HEBB_TAKES_SET | HEBB_TAKES_RESUME | HEBB_TAKES_FORCE
};

typedef struct {
    HebbTeam team;
    const char *operands[2];
    const char *output, *primitives;
    HebbSettings settings; /* with --steps among them */
    HebbStartMode mode;
    int64_t ranks, trial;
    bool json, csv;
} HebbOptions;

typedef struct {
    const char *name, *usage, *help;
    int operands, optional_operands;
    unsigned takes;
    bool is_parallel; /* if not, it runs on rank 0 alone, and needs no MPI */
    bool stops_cleanly;
    HebbStatus (*run)(const HebbOptions *options);
} HebbCommand;

/* In the order of the help, ending in NULL. */
extern const HebbCommand *const hebb_commands[];

/* `arguments` start with the command's name. Call hebb_options_free even after a failure. */
HebbStatus hebb_options_parse(const HebbCommand *command, int count, char **arguments, HebbOptions *options);
void hebb_options_free(HebbOptions *options);
void hebb_options_print_help(const HebbCommand *command);

/* The name of the command that a job is written for. */
const char *hebb_command_for(const HebbJob *job);

/* Prints the text, ends its last line, and frees it. */
void hebb_print_result(char *text);
