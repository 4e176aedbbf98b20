#include "base/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

void hebb_text_append(HebbText *text, const char *bytes, size_t count) {
    text->data = hebb_grow(text->data, &text->capacity, text->length + (int64_t)count + 1, 1);
    memcpy(text->data + text->length, bytes, count);
    text->length += (int64_t)count;
    text->data[text->length] = '\0';
}

__attribute__((format(printf, 2, 0))) static void append_formatted(HebbText *text, const char *format,
                                                                   va_list arguments) {
    char *formatted = NULL;
    const int length = vasprintf(&formatted, format, arguments);
    if (length < 0)
        hebb_fatal("out of memory");
    hebb_text_append(text, formatted, (size_t)length);
    free(formatted);
}

void hebb_text_format(HebbText *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    append_formatted(text, format, arguments);
    va_end(arguments);
}

char *hebb_format(const char *format, ...) {
    HebbText text = {0};
    va_list arguments;
    va_start(arguments, format);
    append_formatted(&text, format, arguments);
    va_end(arguments);
    return text.data;
}

HebbShown hebb_show_bytes(double bytes) {
    static const char *const units[] = {"B", "kB", "MB", "GB", "TB", "PB", "EB"};
    size_t unit = 0;
    for (; bytes >= 999.5 && unit + 1 < HEBB_COUNT(units); unit++)
        bytes /= 1000;
    HebbShown shown;
    snprintf(shown.text, sizeof shown.text, "%.3g %s", bytes, units[unit]);
    return shown;
}

HebbShown hebb_show_seconds(double seconds) {
    HebbShown shown;
    if (seconds < 60)
        snprintf(shown.text, sizeof shown.text, "%.*f s", seconds < 10 ? 2 : 0, seconds);
    else if (seconds < 3600)
        snprintf(shown.text, sizeof shown.text, "%d min %d s", (int)seconds / 60, (int)seconds % 60);
    else
        snprintf(shown.text, sizeof shown.text, "%.6g h %d min", floor(seconds / 3600),
                 (int)fmod(seconds / 60, 60));
    return shown;
}

HebbShown hebb_show_digest(uint64_t digest) {
    HebbShown shown;
    snprintf(shown.text, sizeof shown.text, "%016" PRIx64, digest);
    return shown;
}

HebbShown hebb_show_count(int64_t count) {
    char digits[24];
    const int length = snprintf(digits, sizeof digits, "%" PRId64, count);
    HebbShown shown = {{0}};
    for (int i = 0, out = 0; i < length; i++) {
        if (i > (count < 0) && (length - i) % 3 == 0)
            shown.text[out++] = ',';
        shown.text[out++] = digits[i];
    }
    return shown;
}

HebbShown hebb_show_real(double value) {
    HebbShown shown;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(shown.text, sizeof shown.text, "%.*g", digits, value);
        if (strtod(shown.text, NULL) == value)
            break;
    }
    char *comma = strchr(shown.text, ',');
    if (comma)
        *comma = '.';
    return shown;
}

int hebb_utf8_length(const char *text) {
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xc2 || bytes[0] > 0xf4)
        return 0;
    const int length = 2 + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0);
    uint32_t point = bytes[0] & (0x7fU >> length);
    for (int i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        point = point << 6 | (bytes[i] & 0x3fU);
    }
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    return point >= least[length] && point <= 0x10ffff && (point < 0xd800 || point > 0xdfff) ? length : 0;
}

int hebb_edit_distance(const char *a, const char *b) {
    enum { LONGEST = 64 };
    const int64_t a_length = (int64_t)strnlen(a, LONGEST), b_length = (int64_t)strnlen(b, LONGEST);
    int64_t row[LONGEST + 1];
    for (int64_t j = 0; j <= LONGEST; j++)
        row[j] = j;
    for (int64_t i = 1; i <= a_length; i++) {
        int64_t diagonal = row[0]++;
        for (int64_t j = 1; j <= b_length; j++) {
            const int64_t swap =
                diagonal + (tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]));
            diagonal = row[j];
            row[j] = hebb_min(swap, hebb_min(row[j], row[j - 1]) + 1);
        }
    }
    return (int)row[b_length];
}
