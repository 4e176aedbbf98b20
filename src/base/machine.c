#include "base/machine.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/text.h"

double hebb_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* A missing value, 0 and "max" all mean that there is no limit. */
static double limit_from(const char *text) {
    const double value = text ? (double)strtoll(text, NULL, 10) : 0;
    return value > 0 ? value : INFINITY;
}

/* A limit may be set on any ancestor of the group, as SLURM's is. */
static double cgroup_limit(const char *root, char *group, const char *name) {
    double limit = INFINITY;
    for (char *cut = group + strlen(group); cut; cut = strrchr(group, '/')) {
        *cut = '\0';
        char *path = hebb_format("%s%s/%s", root, group, name), line[64];
        FILE *file = fopen(path, "r");
        if (file) {
            limit = fmin(limit, limit_from(fgets(line, sizeof line, file)));
            fclose(file);
        }
        free(path);
    }
    return limit;
}

static double cgroup_memory(void) {
    double limit = INFINITY;
    FILE *groups = fopen("/proc/self/cgroup", "r");
    if (!groups)
        return limit;
    for (char line[PATH_MAX]; fgets(line, sizeof line, groups);) {
        line[strcspn(line, "\n")] = '\0';
        char *version_1 = strstr(line, ":memory:");
        if (version_1)
            limit = fmin(limit, cgroup_limit("/sys/fs/cgroup/memory", version_1 + strlen(":memory:"),
                                             "memory.limit_in_bytes"));
        else if (strncmp(line, "0::", 3) == 0)
            limit = fmin(limit, cgroup_limit("/sys/fs/cgroup", line + 3, "memory.max"));
    }
    fclose(groups);
    return limit;
}

double hebb_node_memory(void) {
    const double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    const double slurm_mib =
        fmin(limit_from(getenv("SLURM_MEM_PER_NODE")),
             limit_from(getenv("SLURM_MEM_PER_CPU")) * limit_from(getenv("SLURM_CPUS_ON_NODE")));
    return fmin(physical, fmin(cgroup_memory(), slurm_mib * 0x1p20));
}

int64_t hebb_peak_memory(void) {
    /* Not getrusage, whose figure includes that of the process from which this one was forked. */
    int64_t kibibytes = 0;
    FILE *status = fopen("/proc/self/status", "r");
    if (!status)
        return 0;
    for (char line[256]; fgets(line, sizeof line, status);)
        if (strncmp(line, "VmHWM:", 6) == 0)
            kibibytes = strtoll(line + 6, NULL, 10);
    fclose(status);
    return 1024 * kibibytes;
}
