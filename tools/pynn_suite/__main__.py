"""Runs each scenario that PyNN runs on all of NEST, NEURON and Brian2, and fails unless all but LEFT pass."""

import importlib
import os
import sys
import tempfile
from typing import Any

import pytest

from pynn_suite.source import fetch

PEERS = {"nest", "neuron", "brian2"}
LEFT = {
    "test_HH_cond_exp": "there are no Hodgkin-Huxley cells",
    "test_composed_neuron_model_homogeneous_receptors": "there is no PointNeuron",
}


class Scenarios:
    """A plugin of pytest, which gives those scenarios hebbsim in place of their simulators."""

    def __init__(self) -> None:
        self.chosen = self.passed = self.left = 0

    def pytest_collection_modifyitems(self, items: list[Any]) -> None:
        simulators: dict[object, set[str]] = {}
        for item in items:
            if hasattr(item, "callspec"):
                simulators.setdefault(item.function, set()).add(item.callspec.id)
        items[:] = [i for i in items if simulators.get(i.function, set()) >= PEERS and i.callspec.id == "nest"]
        for item in items:
            item.callspec.params["sim"] = importlib.import_module("hebbsim.pynn")
            item._nodeid = item.nodeid.replace("[nest]", "[hebbsim]")
            if reason := LEFT.get(item.originalname):
                item.add_marker(pytest.mark.xfail(reason=reason, raises=NotImplementedError, strict=True))

    def pytest_collection_finish(self, session: Any) -> None:
        self.chosen = len(session.items)

    def pytest_runtest_logreport(self, report: Any) -> None:
        self.passed += report.when == "call" and report.passed
        self.left += hasattr(report, "wasxfail")


def main() -> None:
    folder, scenarios = fetch() / "test" / "system" / "scenarios", Scenarios()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        options = ["--quiet", "-rfEsx", "--disable-warnings", "-p", "no:cacheprovider"]
        status = pytest.main([str(folder), *options, *sys.argv[1:]], plugins=[scenarios])
    print(f"{scenarios.passed} of {scenarios.chosen} scenarios pass")
    sys.exit(status or scenarios.passed + scenarios.left != scenarios.chosen)


if __name__ == "__main__":
    main()
