/* Reads a text file as UTF-8 with "\n" line ends, however it was saved: with a byte-order mark, in UTF-16 or
 * UTF-32, or with the line ends of Windows or old Macs. Bytes of a legacy code page pass through unchanged.
 */
#pragma once

#include <stdint.h>
#include <stdio.h>

#include "base/status.h"

typedef struct {
    FILE *file;
    int unit_bytes; /* 1, 2 or 4 */
    bool big_endian, after_return;
    unsigned char head[4], pending[4]; /* read ahead to tell the encoding; the rest of a UTF-8 character */
    int head_used, head_count, pending_count;
} HebbDecoder;

/* Opens a file to read. The error names the path and the cause. */
HebbStatus hebb_open_text(const char *path, FILE **file);

HebbDecoder hebb_decoder_start(FILE *file);

/* The next byte, or EOF. A broken UTF-16 or UTF-32 character comes out as a NUL, which no text holds. */
int hebb_decoder_next(HebbDecoder *decoder);
