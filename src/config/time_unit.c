#include "config/time_unit.h"

#include "config/csv.h"

double hebb_time_unit(const char *word) {
    static const struct {
        const char *spellings;
        double ms;
    } units[] = {
        {"ms msec msecs millisec millisecs millisecond milliseconds msecond", 1},
        {"s sec secs second seconds", 1e3},
        {"us \u00b5s \u03bcs usec usecs \u00b5sec \u03bcsec microsec microsecond microseconds usecond", 1e-3},
        {"ns nsec nsecs nanosecond nanoseconds", 1e-6},
        {"min mins minute minutes", 6e4},
    };
    for (size_t i = 0; i < HEBB_COUNT(units); i++)
        if (hebb_csv_is_named(word, units[i].spellings))
            return units[i].ms;
    return 0;
}
