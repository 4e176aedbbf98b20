/* Reads a text file as UTF-8 with "\n" line ends, however it was saved: with a byte-order mark, in UTF-16 or
 * UTF-32, or with the line ends of Windows or old Macs.
 * Bytes of a legacy code page pass through unchanged. */
#pragma once

#include <iconv.h>
#include <stdio.h>

#include "base/status.h"

typedef struct {
    FILE *file;
    iconv_t from_wide; /* NULL unless the file is in UTF-16 or UTF-32 */
    bool after_return;
    char raw[1024], text[2048]; /* as read; as decoded */
    size_t raw_count, text_count, text_used;
} HebbDecoder;

/* Opens a file to read. The error names the path and the cause. */
HebbStatus hebb_open_text(const char *path, FILE **file);

HebbDecoder hebb_decoder_start(FILE *file); /* takes over the file */
void hebb_decoder_close(HebbDecoder *decoder);

/* The next byte, or EOF. A broken UTF-16 or UTF-32 character comes out as a NUL, which no text holds. */
int hebb_decoder_next(HebbDecoder *decoder);
