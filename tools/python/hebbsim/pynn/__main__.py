"""python -m hebbsim.pynn SCRIPT [ARGUMENT]...

Runs a script that takes its simulator's name as an argument, with `pyNN.hebbsim` as a name of this back end.
"""

import os
import runpy
import sys

import pyNN

import hebbsim.pynn


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1].startswith("-"):
        raise SystemExit(f"usage: {__doc__}")
    del sys.argv[0]
    if not os.path.isfile(sys.argv[0]):
        raise SystemExit(f"{sys.argv[0]}: there is no such script; give the path of a Python file")
    sys.path[0] = os.path.dirname(os.path.abspath(sys.argv[0]))
    sys.modules["pyNN.hebbsim"] = hebbsim.pynn
    vars(pyNN)["hebbsim"] = hebbsim.pynn
    runpy.run_path(sys.argv[0], run_name="__main__")


if __name__ == "__main__":
    main()
