/* The instruction sets for which the hot loops are built. CMake compiles each such file once for each. */
#pragma once

#include "base/status.h"

typedef enum { HEBB_ISA_PORTABLE, HEBB_ISA_AVX2, HEBB_ISA_AVX512, HEBB_ISA_COUNT } HebbIsa;

/* The best that this processor has, or the one that $HEBBSIM_ISA names. */
HebbStatus hebb_isa_choose(HebbIsa *isa);
const char *hebb_isa_name(HebbIsa isa);

/* In a file that is built for each instruction set, HEBB_PER_ISA(name) is this build's name for a symbol.
 * Elsewhere, HEBB_DECLARE_PER_ISA declares all the builds, and HEBB_EACH_ISA lists them,
 * indexed by HebbIsa. */
#define HEBB_JOIN_NOW(name, suffix) name##_##suffix
#define HEBB_JOIN(name, suffix) HEBB_JOIN_NOW(name, suffix)
#define HEBB_PER_ISA(name) HEBB_JOIN(name, HEBB_ISA_SUFFIX)
#define HEBB_DECLARE_PER_ISA(Type, name) extern const Type name##_portable, name##_avx2, name##_avx512
#ifdef __x86_64__
#define HEBB_EACH_ISA(name)                                                                                  \
    { &name##_portable, &name##_avx2, &name##_avx512 }
#else
#define HEBB_EACH_ISA(name)                                                                                  \
    { &name##_portable }
#endif
