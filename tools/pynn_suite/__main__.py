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


def run_with_simulators(*names: str) -> Any:
    """Stands in for the decorator by which a scenario lists its simulators."""
    name = "hebbsim" if set(names) >= PEERS else "other"
    return pytest.mark.parametrize("sim", [pytest.param(importlib.import_module("hebbsim.pynn"), id=name)])


class Scenarios:
    """A plugin of pytest, which keeps just those scenarios, and counts them."""

    def __init__(self) -> None:
        self.chosen = self.passed = self.left = 0

    def pytest_collection_modifyitems(self, items: list[Any]) -> None:
        items[:] = [item for item in items if item.name.endswith("[hebbsim]")]
        for item in items:
            if reason := LEFT.get(item.originalname):
                item.add_marker(pytest.mark.xfail(reason=reason, raises=NotImplementedError, strict=True))

    def pytest_collection_finish(self, session: Any) -> None:
        self.chosen = len(session.items)

    def pytest_runtest_logreport(self, report: Any) -> None:
        self.passed += report.when == "call" and report.passed
        self.left += hasattr(report, "wasxfail")


def main() -> None:
    folder, scenarios = fetch() / "test" / "system" / "scenarios", Scenarios()
    sys.path.insert(0, str(folder.parents[1]))
    vars(importlib.import_module("system.scenarios.fixtures"))["run_with_simulators"] = run_with_simulators
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        options = ["--quiet", "-rfEsx", "--disable-warnings", "-p", "no:cacheprovider"]
        status = pytest.main([str(folder), *options, *sys.argv[1:]], plugins=[scenarios])
    print(f"{scenarios.passed} of {scenarios.chosen} scenarios pass")
    sys.exit(status or scenarios.passed + scenarios.left != scenarios.chosen)


if __name__ == "__main__":
    main()
