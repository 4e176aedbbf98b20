/* Decimal numbers, read exactly and in any locale. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    double real;
    int64_t whole;
    bool is_whole; /* exactly `whole`, however written: 300, 300.0, 3e2, 300L or 0x12c */
} HebbNumber;

typedef enum { HEBB_NUMBER_OK, HEBB_NUMBER_MALFORMED, HEBB_NUMBER_TOO_LARGE } HebbNumberFault;

/* The whole of `text` must be the number. */
HebbNumberFault hebb_number_parse(const char *text, HebbNumber *number);
