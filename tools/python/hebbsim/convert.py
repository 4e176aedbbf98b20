"""Results as the objects of other packages."""

import importlib
from typing import TYPE_CHECKING, Any

import numpy as np

from .table import Array, Table

if TYPE_CHECKING:
    from .results import Results
    from .snapshot import Primitives, Steps


def _need(package: str) -> Any:
    try:
        return importlib.import_module(package)
    except ImportError:
        raise ImportError(f'this needs {package}; run "pip install {package}"') from None


def _describe(results: "Results", cells: Array) -> Table:
    primitives = results.populations.primitive_of(cells)
    return Table(
        cell=cells,
        population=results.populations.name_of(cells).astype(str),
        primitive=primitives,
        label=np.array([results.label(primitive) for primitive in primitives], str),
    )


def _trains(results: "Results", primitives: "Primitives", steps: range) -> tuple[Table, list[Array]]:
    """Each recorded cell, silent ones too, and the times of its spikes in ms."""
    chosen = results.select_primitives(
        results.job["record"].get("spike_primitives") if primitives is None else primitives
    )
    spikes, sizes = results.spikes(chosen, steps), results.populations.cells_in(chosen)
    cells = np.arange(sizes.sum()) + np.repeat(
        results.populations.first_cell(chosen) - np.cumsum(sizes) + sizes, sizes
    )
    spikes = spikes.where(np.argsort(spikes["cell"], kind="stable"))
    times = np.split(spikes["step"] * results.step_ms, np.searchsorted(spikes["cell"], cells))
    return _describe(results, cells), times[1:]


def _add_trains(neo: Any, block: Any, results: "Results", primitives: "Primitives", steps: range) -> None:
    cells, times = _trains(results, primitives, steps)
    span = {"t_start": steps.start * results.step_ms, "t_stop": steps.stop * results.step_ms}
    trains = [
        neo.SpikeTrain(own, units="ms", **span, **{name: column[i].item() for name, column in cells.items()})
        for i, own in enumerate(times)
    ]
    block.segments[0].spiketrains.extend(trains)
    for group in block.groups:
        group.spiketrains.extend([trains[i] for i in np.flatnonzero(cells["population"] == group.name)])


def _add_signals(neo: Any, block: Any, results: "Results", primitives: "Primitives", steps: range) -> None:
    ms, groups = _need("quantities").ms, {group.name: group for group in block.groups}
    for report, cells, frames, values in results.state_frames(None, primitives, steps):
        signal = neo.AnalogSignal(
            values,
            units="dimensionless" if report.units == "1" else report.units,
            t_start=(frames[0] if len(frames) else steps.start) * results.step_ms * ms,
            sampling_period=report.interval * results.step_ms * ms,
            name=report.field,
            array_annotations={"cell": cells},
            population=report.population.name,
        )
        block.segments[0].analogsignals.append(signal)
        groups[report.population.name].add(signal)


def to_neo(results: "Results", primitives: "Primitives", steps: "Steps") -> Any:
    neo, span = _need("neo"), results.select_steps(steps)
    chosen = None if primitives is None else results.select_primitives(primitives)
    block = neo.Block(name=results.path.resolve().name, file_origin=str(results.path), digest=results.digest)
    block.segments.append(neo.Segment())
    block.groups.extend([neo.Group(name=name) for name in results.populations])
    if "spikes" in results.recorded or "state" not in results.recorded:
        _add_trains(neo, block, results, chosen, span)
    if "state" in results.recorded:
        _add_signals(neo, block, results, chosen, span)
    stimuli = results.stimuli(span)
    times, durations = stimuli["step"] * results.step_ms, stimuli["steps"] * results.step_ms
    if stimuli.rows:
        block.segments[0].epochs.append(
            neo.Epoch(times, durations, stimuli["name"].astype(str), units="ms", name="stimuli")
        )
    return block


def to_pynapple(results: "Results", field: str | None, primitives: "Primitives", steps: "Steps") -> Any:
    pynapple, span = _need("pynapple"), results.select_steps(steps)
    support = pynapple.IntervalSet(span.start * results.step_ms, span.stop * results.step_ms, time_units="ms")
    options = {"time_units": "ms", "time_support": support}
    if field is not None:
        state = results.state(field, primitives, span)
        frames, cells = np.unique(state["step"]), np.unique(state["cell"])
        values = state["value"].reshape(len(frames), len(cells))
        return pynapple.TsdFrame(frames * results.step_ms, values, columns=cells, **options)
    described, times = _trains(results, primitives, span)
    trains = {
        int(cell): pynapple.Ts(own, **options) for cell, own in zip(described.pop("cell"), times, strict=True)
    }
    return pynapple.TsGroup(trains, time_support=support, metadata=dict(described))
