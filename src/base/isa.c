#include "base/isa.h"

#include <stdlib.h>
#include <strings.h>

const char *hebb_isa_name(HebbIsa isa) {
    static const char *const names[HEBB_ISA_COUNT] = {"portable", "avx2", "avx512"};
    return names[isa];
}

static HebbIsa best_supported(void) {
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2") || !__builtin_cpu_supports("fma"))
        return HEBB_ISA_PORTABLE;
    const bool avx512 = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
                        __builtin_cpu_supports("avx512vl");
    return avx512 ? HEBB_ISA_AVX512 : HEBB_ISA_AVX2;
#else
    return HEBB_ISA_PORTABLE;
#endif
}

HebbStatus hebb_isa_choose(HebbIsa *isa) {
    const HebbIsa best = best_supported();
    const char *wanted = getenv("HEBBSIM_ISA");
    *isa = best;
    if (!wanted || !*wanted)
        return HEBB_OK;
    for (*isa = HEBB_ISA_PORTABLE; *isa < HEBB_ISA_COUNT; ++*isa) {
        if (strcasecmp(wanted, hebb_isa_name(*isa)) != 0)
            continue;
        if (*isa <= best)
            return HEBB_OK;
        return hebb_fail(HEBB_BAD_INPUT,
                         "HEBBSIM_ISA=%s: this processor goes no further than %s; unset the variable", wanted,
                         hebb_isa_name(best));
    }
    return hebb_fail(HEBB_BAD_INPUT, "HEBBSIM_ISA=%s: unknown instruction set; use portable, avx2 or avx512",
                     wanted);
}
