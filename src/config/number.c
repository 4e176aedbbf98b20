#include "config/node.h"

#include <errno.h>
#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <string.h>

static const char DIGITS[] = "0123456789";
static locale_t c_locale;

static void make_c_locale(void) {
    c_locale = newlocale(LC_NUMERIC_MASK, "C", (locale_t)0);
}

static bool is_integer_end(const char *rest) {
    return !*rest || strcmp(rest, "L") == 0 || strcmp(rest, "LL") == 0;
}

static HebbNumberFault parse_hexadecimal(const char *text, const char *digits, HebbNumber *number) {
    const size_t count = strspn(digits, "0123456789abcdefABCDEF");
    if (count == 0 || !is_integer_end(digits + count))
        return HEBB_NUMBER_MALFORMED;
    errno = 0;
    const int64_t whole = strtoll(text, NULL, 16);
    *number = (HebbNumber){.real = (double)whole, .whole = whole, .is_whole = true};
    return errno ? HEBB_NUMBER_TOO_LARGE : HEBB_NUMBER_OK;
}

/* Whether the digits, of which the first `units` stand before the decimal point,
 * make a 64-bit whole number. */
static bool read_whole(const char *digits, const char *end, int64_t units, int64_t *whole) {
    *whole = 0;
    for (; digits < end; digits++) {
        if (*digits == '.')
            continue;
        if (units-- <= 0) {
            if (*digits != '0')
                return false;
        } else if (__builtin_mul_overflow(*whole, 10, whole) ||
                   __builtin_add_overflow(*whole, *digits - '0', whole)) {
            return false;
        }
    }
    for (; units > 0 && *whole != 0; units--)
        if (__builtin_mul_overflow(*whole, 10, whole))
            return false;
    return true;
}

HebbNumberFault hebb_number_parse(const char *text, HebbNumber *number) {
    const char *digits = text + (*text == '+' || *text == '-');
    if (digits[0] == '0' && (digits[1] == 'x' || digits[1] == 'X'))
        return parse_hexadecimal(text, digits + 2, number);

    const int64_t units = (int64_t)strspn(digits, DIGITS);
    const bool has_point = digits[units] == '.';
    const int64_t decimals = has_point ? (int64_t)strspn(digits + units + 1, DIGITS) : 0;
    const char *end = digits + units + has_point + decimals;
    int64_t exponent = 0;
    if (units + decimals == 0)
        return HEBB_NUMBER_MALFORMED;
    if (*end == 'e' || *end == 'E') {
        const char *power = end + 1 + (end[1] == '+' || end[1] == '-');
        if (!*power || power[strspn(power, DIGITS)])
            return HEBB_NUMBER_MALFORMED;
        exponent = hebb_max(INT32_MIN, hebb_min(INT32_MAX, strtoll(end + 1, NULL, 10)));
    } else if (has_point ? *end != '\0' : !is_integer_end(end)) {
        return HEBB_NUMBER_MALFORMED;
    }

    number->is_whole = read_whole(digits, end, units + exponent, &number->whole);
    if (number->is_whole) {
        number->real = copysign((double)number->whole, *text == '-' ? -1 : 1);
        number->whole = *text == '-' ? -number->whole : number->whole;
        return HEBB_NUMBER_OK;
    }
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_c_locale);
    number->real = strtod_l(text, NULL, c_locale);
    return isfinite(number->real) ? HEBB_NUMBER_OK : HEBB_NUMBER_TOO_LARGE;
}
