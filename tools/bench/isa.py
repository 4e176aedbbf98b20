"""The instruction set that hebbsim uses, and the flags that give a peer the same."""

import os
from pathlib import Path

AVX2, AVX512 = "avx2", "avx512"
TITLES = {AVX512: "AVX-512", AVX2: "AVX2", "portable": "portable"}
FACT = "Instructions"


def best() -> str:
    """As src/base/isa.c finds it."""
    has = set(Path("/proc/cpuinfo").read_text().split())
    if not has >= {"avx2", "bmi2"}:
        return "portable"
    return AVX512 if has >= {"avx512bw", "avx512dq", "avx512vl"} else AVX2


def chosen() -> str:
    name = os.environ.get("HEBBSIM_ISA", "").lower() or best()
    if name not in TITLES:
        raise SystemExit(f"HEBBSIM_ISA={name}: unknown instruction set; use {', '.join(TITLES)}")
    return name


def compiler_flags(name: str) -> list[str]:
    if name == best():
        return ["-march=native"]
    return ["-march=x86-64-v3" if name == AVX2 else "-march=x86-64", "-mtune=native"]
