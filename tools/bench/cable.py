"""Two hosts on this machine, joined by a cable over which MPI speaks TCP."""

import contextlib
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from bench.harness import HERE, ROOT
from bench.placement import two_ranks

LOOPBACK = ROOT / "tools" / "loopback"


def can_be_made() -> bool:
    return os.geteuid() == 0 and subprocess.run([LOOPBACK, "true"], capture_output=True).returncode == 0


@contextlib.contextmanager
def two_hosts(folder: Path) -> Iterator[list[str]]:
    """Gives the prefix that puts a rank on each. They last for as long as the input of hold_hosts.py."""
    command: list[str | Path] = [LOOPBACK, sys.executable, HERE / "hold_hosts.py", folder]
    environment, pipe = {**os.environ, "PYTHONPATH": str(ROOT / "tests" / "system")}, subprocess.PIPE
    with subprocess.Popen(command, env=environment, stdin=pipe, stdout=pipe, text=True) as holder:
        if not holder.stdout or not (line := holder.stdout.readline()):
            raise SystemExit("cannot make two hosts; see the error above")
        across = json.loads(line)
        variables = [f"{name}={value}" for name, value in {**across["env"], "OMPI_MCA_pml": "ob1"}.items()]
        yield [*across["prefix"], "env", *variables, *two_ranks("--host", across["hosts"])]
