/* Growing strings, and quantities written for people. */
#pragma once

#include "base/memory.h"
#include "base/status.h"

/* Starts zeroed. After any append, `data` is a C string that the owner frees. */
typedef struct {
    char *data;
    int64_t length, capacity;
} HebbText;

void hebb_text_append(HebbText *text, const char *bytes, size_t count);
void hebb_text_format(HebbText *text, const char *format, ...) HEBB_PRINTF(2);

/* A new string, which the caller frees. */
char *hebb_format(const char *format, ...) HEBB_PRINTF(1);

/* Returned by value, for use within one expression: printf("%s", hebb_show_bytes(n).text). */
typedef struct {
    char text[40];
} HebbShown;

HebbShown hebb_show_bytes(double bytes);     /* 1.28 GB */
HebbShown hebb_show_seconds(double seconds); /* 3 min 20 s */
HebbShown hebb_show_count(int64_t count);    /* 1,000,001 */
HebbShown hebb_show_digest(uint64_t digest); /* 16 hexadecimal digits */
HebbShown hebb_show_real(double value);      /* the shortest text that reads back the same, in any locale */

/* The length of the well-formed UTF-8 character at the start of a C string, or 0. */
int hebb_utf8_length(const char *text);

/* The fewest edits that turn one word into the other, ignoring case. For "did you mean". */
int hebb_edit_distance(const char *a, const char *b);
