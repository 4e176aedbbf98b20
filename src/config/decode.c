#include "config/decode.h"

#include <errno.h>
#include <string.h>

#include "base/files.h"

HebbStatus hebb_open_text(const char *path, FILE **file) {
    *file = NULL;
    if (hebb_is_folder(path))
        return hebb_fail(HEBB_BAD_INPUT, "%s: this is a folder; name a file", path);
    *file = fopen(path, "rb");
    return *file ? HEBB_OK
                 : hebb_fail(HEBB_BAD_INPUT, "%s: cannot read: %s; check the path", path, strerror(errno));
}

/* NULL for UTF-8 or a code page. With no byte-order mark, UTF-16 shows by the zero half of each ASCII
 * character. */
static const char *wide_encoding(const char *head, size_t count) {
    if (count >= 4 && (memcmp(head, "\xff\xfe\0\0", 4) == 0 || memcmp(head, "\0\0\xfe\xff", 4) == 0))
        return "UTF-32";
    if (count >= 2 && (memcmp(head, "\xff\xfe", 2) == 0 || memcmp(head, "\xfe\xff", 2) == 0))
        return "UTF-16";
    if (count >= 4 && !head[0] != !head[1] && !head[0] == !head[2] && !head[1] == !head[3])
        return head[0] ? "UTF-16LE" : "UTF-16BE";
    return NULL;
}

HebbDecoder hebb_decoder_start(FILE *file) {
    HebbDecoder decoder = {.file = file};
    decoder.raw_count = fread(decoder.raw, 1, 4, file);
    const char *encoding = wide_encoding(decoder.raw, decoder.raw_count);
    decoder.from_wide = encoding ? iconv_open("UTF-8", encoding) : NULL;
    if ((intptr_t)decoder.from_wide == -1)
        hebb_fatal("this system's iconv cannot read %s; save the file as UTF-8", encoding);
    if (memcmp(decoder.raw, "\ufeff", 3) == 0) {
        decoder.raw[0] = decoder.raw[3];
        decoder.raw_count -= 3;
    }
    return decoder;
}

void hebb_decoder_close(HebbDecoder *decoder) {
    if (decoder->from_wide)
        iconv_close(decoder->from_wide);
    if (decoder->file)
        fclose(decoder->file);
}

/* False at the end of the file. */
static bool refill(HebbDecoder *decoder) {
    char *in = decoder->raw, *out = decoder->text;
    size_t left = decoder->raw_count, room = sizeof decoder->text;
    left += fread(in + left, 1, sizeof decoder->raw - left, decoder->file);
    if (decoder->from_wide) {
        iconv(decoder->from_wide, &in, &left, &out, &room);
        if (out == decoder->text && left > 0)
            *out++ = '\0';
        memmove(decoder->raw, in, left);
    } else {
        out = mempcpy(out, in, left);
        left = 0;
    }
    decoder->raw_count = left;
    decoder->text_count = (size_t)(out - decoder->text);
    decoder->text_used = 0;
    return decoder->text_count > 0;
}

int hebb_decoder_next(HebbDecoder *decoder) {
    while (decoder->text_used < decoder->text_count || refill(decoder)) {
        const int byte = (unsigned char)decoder->text[decoder->text_used++];
        const bool ends_pair = byte == '\n' && decoder->after_return;
        decoder->after_return = byte == '\r';
        if (!ends_pair)
            return byte == '\r' ? '\n' : byte;
    }
    return EOF;
}
