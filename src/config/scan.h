/* Cuts job text into tokens, whose grammar is left to libconfig.
 *
 * libconfig 1.5 cannot be given the text itself. It wraps large integers, joins two strings that lack a
 * comma, reads "C:\new" with a line end in it, drops the rest of a file after an unclosed comment or quote,
 * and looks for includes in the wrong folder. */
#pragma once

#include <stdio.h>

#include "config/node.h"

/* Any other kind of token is its own character, one of {[()]},;=: */
enum { HEBB_TOKEN_KEY = 'k', HEBB_TOKEN_VALUE = 'v', HEBB_TOKEN_END = 'e' };

/* Kept small, since a job may have millions. */
typedef struct {
    union {
        const char *key; /* from hebb_intern */
        HebbNode *value;
    };
    const char *file;
    int line;
    char kind;
    bool is_misplaced; /* so plainly that the scan ended here */
} HebbToken;

/* The first is a { that stands for the file itself. */
typedef struct {
    HebbToken *items;
    int64_t count, capacity;
    int64_t first_faulty; /* where the scan first found a fault, if it found any */
} HebbTokens;

/* Closes the file. `name` labels the errors, and anchors includes. With `numbered` false, places carry no
 * line. Call hebb_tokens_free even after a failure. */
HebbStatus hebb_scan(FILE *file, const char *name, bool numbered, HebbTokens *tokens);
void hebb_tokens_free(HebbTokens *tokens);

HebbPlace hebb_token_place(const HebbToken *token);
char hebb_closing_bracket(char opener);
