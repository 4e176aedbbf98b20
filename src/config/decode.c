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

HebbDecoder hebb_decoder_start(FILE *file) {
    static const struct {
        const char *bytes;
        int length, unit_bytes;
        bool big_endian;
    } marks[] = {{"\xff\xfe\0\0", 4, 4, false},
                 {"\0\0\xfe\xff", 4, 4, true},
                 {"\xef\xbb\xbf", 3, 1, false},
                 {"\xff\xfe", 2, 2, false},
                 {"\xfe\xff", 2, 2, true}};
    HebbDecoder decoder = {.file = file, .unit_bytes = 1};
    const unsigned char *head = decoder.head;
    decoder.head_count = (int)fread(decoder.head, 1, sizeof decoder.head, file);
    for (size_t i = 0; i < HEBB_COUNT(marks); i++) {
        if (decoder.head_count < marks[i].length ||
            memcmp(head, marks[i].bytes, (size_t)marks[i].length) != 0)
            continue;
        decoder.head_used = marks[i].length;
        decoder.unit_bytes = marks[i].unit_bytes;
        decoder.big_endian = marks[i].big_endian;
        return decoder;
    }
    /* With no mark, UTF-16 shows by the zero half of each ASCII character. */
    if (decoder.head_count == 4 && !head[0] != !head[1] && !head[0] == !head[2] && !head[1] == !head[3]) {
        decoder.unit_bytes = 2;
        decoder.big_endian = !head[0];
    }
    return decoder;
}

static int next_raw(HebbDecoder *decoder) {
    return decoder->head_used < decoder->head_count ? decoder->head[decoder->head_used++]
                                                    : getc_unlocked(decoder->file);
}

static int64_t next_unit(HebbDecoder *decoder) {
    int64_t unit = 0;
    for (int i = 0; i < decoder->unit_bytes; i++) {
        const int64_t byte = next_raw(decoder);
        if (byte == EOF)
            return i == 0 ? EOF : 0;
        unit = decoder->big_endian ? unit << 8 | byte : unit | byte << (8 * i);
    }
    return unit;
}

static int next_from_wide(HebbDecoder *decoder) {
    if (decoder->pending_count > 0)
        return decoder->pending[--decoder->pending_count];
    int64_t point = next_unit(decoder);
    if (decoder->unit_bytes == 2 && point >= 0xd800 && point < 0xdc00) {
        const int64_t low = next_unit(decoder);
        point = low >= 0xdc00 && low < 0xe000 ? 0x10000 + ((point - 0xd800) << 10) + (low - 0xdc00) : 0;
    }
    if (point < 0x80)
        return (int)point;
    if (point > 0x10ffff || (point >= 0xd800 && point < 0xe000))
        return 0;
    const int followers = 1 + (point >= 0x800) + (point >= 0x10000);
    for (int i = 0; i < followers; i++, point >>= 6)
        decoder->pending[decoder->pending_count++] = (unsigned char)(0x80 | (point & 0x3f));
    return (int)(((0xff80 >> followers) & 0xff) | point);
}

int hebb_decoder_next(HebbDecoder *decoder) {
    for (;;) {
        const int byte = decoder->unit_bytes == 1 ? next_raw(decoder) : next_from_wide(decoder);
        const bool ends_pair = byte == '\n' && decoder->after_return;
        decoder->after_return = byte == '\r';
        if (!ends_pair)
            return byte == '\r' ? '\n' : byte;
    }
}
