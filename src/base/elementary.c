#include "base/elementary.h"

#include <math.h>

double hebb_log_ratio(double z) {
    double sum = 0;
    for (int n = 33; n >= 1; n -= 2)
        sum = sum * (z * z) + 1.0 / n;
    return 2 * z * sum;
}

double hebb_log(double x) {
    int exponent;
    const double mantissa = frexp(x, &exponent);
    return hebb_log_ratio((mantissa - 1) / (mantissa + 1)) + exponent * M_LN2;
}

double hebb_exp(double x) {
    if (x < -700)
        return 0;
    const double exponent = round(fmin(x, 1000) / M_LN2), rest = x - exponent * M_LN2;
    double sum = 1;
    for (int n = 14; n >= 1; n--)
        sum = 1 + sum * rest / n;
    return ldexp(sum, (int)exponent);
}

double hebb_sine(double turns) {
    const double halves = floor(2 * turns + 0.5), x = (2 * turns - halves) * M_PI;
    double sum = 1;
    for (int n = 21; n > 1; n -= 2)
        sum = 1 - sum * x * x / (n * (n - 1));
    return fmod(halves, 2) == 0 ? x * sum : -x * sum;
}
