"""The results of a run or a study."""

import os
from collections.abc import Iterator
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from . import convert, notebook
from .errors import NotRecordedError, ResultsError
from .events import BLOCK_ROWS, Events, add_up_windows, find_ignitions
from .file import reading
from .reports import Report, list_reports
from .snapshot import Primitives, Snapshot, Steps
from .synapses import COLUMNS as SYNAPSE_COLUMNS
from .synapses import exported_blocks, has_edges, recorded_blocks
from .table import Array, Table, column_of, flatten, from_records, join

IGNITION_CELLS = 10
TIME_NAMES = ("setup", "loading", "update", "exchange", "waiting", "writing", "checkpoints")
OUTCOMES = ("success", "missing", "extraneous")


def _hull(wanted: Array, among: range) -> range:
    """From the first wanted primitive among some to the last."""
    found = among.start + np.flatnonzero(wanted[among.start : among.stop])
    return range(found[0], found[-1] + 1) if found.size else range(0)


class Results(Snapshot):
    """A snapshot of a results file, as far as it was published when it was opened. Data is read on demand."""

    def __enter__(self) -> "Results":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _repr_html_(self) -> str | None:
        return notebook.summarise(self) if self._file else None

    # ---- A run ----

    def totals(self, steps: Steps = None) -> Table:
        """step, spikes: of the whole network."""
        group, span = self._item("totals"), self.select_steps(steps)
        with reading(self.path):
            return Table(
                step=np.arange(span.start, span.stop), spikes=group["spikes"][span.start : span.stop]
            )

    def rates(self, steps: Steps = None, window_steps: int | None = None) -> Table:
        """step, population, rate_hz: a cell's mean rate in each window, by default over all chosen steps.

        Steps before `first_step` are left out.
        """
        group, chosen = self._item("totals"), self.select_steps(steps)
        span = chosen[max(self.first_step - chosen.start, 0) :]
        width, count = (
            max(len(span), 1) if window_steps is None else self._window(window_steps),
            len(self.populations),
        )
        firsts = np.arange(span.start, span.stop, width)
        spikes, stride = np.zeros((len(firsts), count)), max(1, BLOCK_ROWS // count)
        with reading(self.path):
            for at in span[::stride]:
                rows = group["population_spikes" if self.has_populations else "spikes"][
                    at : min(at + stride, span.stop)
                ]
                np.add.at(spikes, (at - span.start + np.arange(len(rows))) // width, rows.reshape(-1, count))
        seconds = np.diff(firsts, append=span.stop) * self.step_ms / 1000
        return Table(
            step=np.repeat(firsts, count),
            population=np.tile(np.array(list(self.populations), object), len(firsts)),
            rate_hz=(
                spikes / np.outer(seconds, [len(each.cells) for each in self.populations.values()])
            ).ravel(),
        )

    def _window(self, steps: int) -> int:
        if not isinstance(steps, Integral) or steps < 1:
            raise ResultsError(f"{self.path}: window_steps is {steps!r}; use a whole number from 1 on")
        return int(steps)

    def stimuli(self, steps: Steps = None) -> Table:
        """name, step, steps: the job's stimuli and training within the steps, but not its files."""
        span, training = self.select_steps(steps), self.job.get("training")
        periods = [
            (f"stimuli[{index}]", given["start"], given["steps"])
            for index, given in enumerate(self.job.get("stimuli", []))
            if "spikes" not in given and "steps" in given
        ]
        if training:
            count = training["epochs"] * sum(each["repeats"] for each in training["presentations"])
            starts = range(0, min(count * training["steps"], span.stop), training["steps"])
            periods += [("training", start, training["stimulus_steps"]) for start in starts]
        cut = (
            (name, range(max(start, span.start), min(start + length, span.stop)))
            for name, start, length in periods
        )
        rows = [(name, period.start, len(period)) for name, period in cut if period]
        names, firsts, lengths = zip(*rows, strict=True) if rows else ((), (), ())
        return Table(
            name=np.array(names, object), step=np.array(firsts, np.int64), steps=np.array(lengths, np.int64)
        )

    def activity_blocks(self, primitives: Primitives = None, steps: Steps = None) -> Iterator[Table]:
        """The rows of `activity`, about a million at a time."""
        group, span, wanted = self._item("activity"), self.select_steps(steps), self._wanted(primitives)
        ids = None if wanted is None else _hull(wanted, range(self.primitives))
        with reading(self.path):
            events = Events(group["step"], group["primitive"], group["count"], 1)
            for block in events.blocks(span, ids) if ids != range(0) else ():
                rows = Table(step=block["step"], primitive=block["id"], count=block["count"])
                yield rows if wanted is None else rows.where(wanted[rows["primitive"]])

    def activity(self, primitives: Primitives = None, steps: Steps = None) -> Table:
        """step, primitive, count: a row for each primitive that fired on a step."""
        return join(self.activity_blocks(primitives, steps), ("step", "primitive", "count"))

    def activity_matrix(self, primitives: Primitives = None, steps: Steps = None) -> Array:
        """The same with its zeros: a row for each chosen step, and a column for each chosen primitive."""
        span, chosen = self.select_steps(steps), self.select_primitives(primitives)
        matrix = np.zeros((len(span), len(chosen)), np.int32)
        for block in self.activity_blocks(None if primitives is None else chosen, span):
            matrix[block["step"] - span.start, np.searchsorted(chosen, block["primitive"])] = block["count"]
        return matrix

    def spike_blocks(self, primitives: Primitives = None, steps: Steps = None) -> Iterator[Table]:
        """The rows of `spikes`, about a million at a time, and one population after another."""
        group, recorded = self._item("spikes"), self.job["record"].get("spike_primitives")
        if primitives is not None and recorded is not None:
            primitives = list(primitives) if isinstance(primitives, Iterator) else primitives
            missing = np.setdiff1d(self.select_primitives(primitives), self.select_primitives(recorded))
            if missing.size:
                raise NotRecordedError(
                    f"{self.path}: no spikes recorded for primitive {missing[0]}; "
                    "add it to record.spike_primitives, and run the job again"
                )
        span, wanted = self.select_steps(steps), self._wanted(primitives)
        with reading(self.path):
            for name, population in self.populations.items():
                hull = population.primitives if wanted is None else _hull(wanted, population.primitives)
                if not hull or name not in group:
                    continue
                cells, first = self.populations.cells_of(hull), population.cells.start
                events = Events(group[name]["timestamps"], group[name]["node_ids"], None, self.step_ms)
                ids = None if wanted is None else range(cells.start - first, cells.stop - first)
                for block in events.blocks(span, ids):
                    rows = Table(step=block["step"], cell=block["id"] + first)
                    rows["primitive"] = self.populations.primitive_of(rows["cell"])
                    yield rows if wanted is None else rows.where(wanted[rows["primitive"]])

    def spikes(self, primitives: Primitives = None, steps: Steps = None) -> Table:
        """step, cell, primitive: a row for each spike."""
        rows = join(self.spike_blocks(primitives, steps), ("step", "cell", "primitive"))
        return rows.where(np.argsort(rows["step"], kind="stable")) if len(self.populations) > 1 else rows

    @property
    def ignition_threshold(self) -> int:
        """The cells of a primitive that must fire on one step, as in trials."""
        return int(self.job.get("trials", {}).get("ignition", min(IGNITION_CELLS, self.cells_per_primitive)))

    def ignition_thresholds(self, primitives: Array) -> Array | int:
        """The same, but all its cells for a smaller primitive of a job with populations."""
        least = self.ignition_threshold
        return np.minimum(least, self.populations.cells_in(primitives)) if self.has_populations else least

    def ignitions(
        self,
        primitives: Primitives = None,
        steps: Steps = None,
        threshold: int | None = None,
        quiet_steps: int = 10,
        window_steps: int = 1,
    ) -> Table:
        """step, primitive, last_step: a row for each time that a primitive ignited.

        An event begins when `threshold` cells fire on one step, and is over after `quiet_steps` steps on end
        with fewer. Only the chosen steps are looked at. Where steps are short, give `window_steps`: spikes
        are then counted in windows of that length, and `quiet_steps` is the number of windows.
        """
        blocks, width = self.activity_blocks(primitives, steps), self._window(window_steps)
        if width > 1:
            blocks = add_up_windows(blocks, self.select_steps(steps).start, width)
        least = self.ignition_thresholds if threshold is None else lambda _: threshold
        return find_ignitions(blocks, self.primitives, least, quiet_steps * width)

    def weights(self, steps: Steps = None) -> Table:
        """step, within.excitatory, projections.NAME and so on: means after that many steps, or NaN."""
        table = self._columns("weights")
        rows = min(map(len, table.values()))
        table = Table({name: table[name][:rows] for name in ("step", *table)})
        span, step = self._frame_steps(steps), table["step"]
        is_written = (step > 0) | (np.arange(rows) == 0)
        return table.where(is_written & (step >= span.start) & (step < span.stop))

    def synapse_blocks(self, primitives: Primitives = None, steps: Steps = None) -> Iterator[Table]:
        """The rows of `synapses`, about a million at a time."""
        return self._into(primitives, recorded_blocks(self._item("synapses"), self._frame_steps(steps)))

    def _into(self, primitives: Primitives, blocks: Iterator[Table]) -> Iterator[Table]:
        wanted = self._wanted(primitives)
        with reading(self.path):
            for block in blocks:
                yield (
                    block
                    if wanted is None
                    else block.where(wanted[self.populations.primitive_of(block["target"])])
                )

    def synapses(self, primitives: Primitives = None, steps: Steps = None) -> Table:
        """step, source, target, projection, delay, weight: recorded synapses after that many steps."""
        return join(self.synapse_blocks(primitives, steps), SYNAPSE_COLUMNS)

    def _latest_synapses(self, steps: Steps, edges: str | os.PathLike[str] | None) -> Iterator[Table]:
        if edges is not None:
            return exported_blocks(Path(edges), self.populations)
        if "synapses" in self.recorded:
            interval = self.job["record"]["synapses"]["every_steps"]
            last = (self._frame_steps(steps).stop - 1) // interval * interval
            return self._into(None, recorded_blocks(self._item("synapses"), range(last, last + 1)))
        checkpoint = Path(self._file.filename).with_name("checkpoint.h5")
        if has_edges(checkpoint):
            return exported_blocks(checkpoint, self.populations)
        raise NotRecordedError(
            f'{self.path}: no synapses recorded; write them to a file with "hebbsim export", '
            "and give that as `edges` or --edges"
        )

    def weight_matrix(
        self,
        primitives: Primitives = None,
        steps: Steps = None,
        edges: str | os.PathLike[str] | None = None,
        together: int = 1,
    ) -> Array:
        """The mean weight into each chosen primitive (a row) from each (a column), or NaN.

        The synapses are those of the export `edges`; or else the last recorded by the end of the steps;
        or else those of a checkpoint with full wiring. With `together`, that many primitives share a row.
        """
        chosen = self.select_primitives(primitives)
        size, places = -(-len(chosen) // together), np.full(self.primitives, -1)
        places[chosen] = np.arange(len(chosen)) // together
        sums, counts = np.zeros(size * size), np.zeros(size * size)
        for block in self._latest_synapses(steps, edges):
            row, column = (places[self.populations.primitive_of(block[end])] for end in ("target", "source"))
            kept = (row >= 0) & (column >= 0)
            sums += np.bincount((row * size + column)[kept], block["weight"][kept], sums.size)
            counts += np.bincount((row * size + column)[kept], None, sums.size)
        return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan).reshape(size, size)

    def _reports(self) -> list[Report]:
        group = self._item("state")
        with reading(self.path):
            return list_reports(group, self.populations, self.job["record"]["state"].get("every_steps", 1))

    @property
    def fields(self) -> dict[str, str]:
        """The recorded state variables, with their units."""
        with reading(self.path):
            return {report.field: report.units for report in self._reports()}

    def state_frames(
        self, field: str | None, primitives: Primitives = None, steps: Steps = None
    ) -> Iterator[tuple[Report, Array, Array, Array]]:
        """For each population with the field, or with None for each of its fields: the report, the chosen
        cells, the recorded steps, and the values as steps by cells."""
        reports, span, wanted = self._reports(), self.select_steps(steps), self._wanted(primitives)
        if field is not None and field not in self.fields:
            raise NotRecordedError(
                f"{self.path}: no field {field!r} recorded; use {' or '.join(self.fields)}"
            )
        has_any = False
        with reading(self.path):
            for report in (each for each in reports if field in (None, each.field)):
                cells = report.cells
                columns = (
                    np.arange(len(cells))
                    if wanted is None
                    else np.flatnonzero(wanted[self.populations.primitive_of(cells)])
                )
                if columns.size:
                    has_any = True
                    yield report, cells[columns], *report.frames(span, columns)
        if field is not None and not has_any:
            raise NotRecordedError(f"{self.path}: no state recorded for those; add them to record.state")

    def state(self, field: str, primitives: Primitives = None, steps: Steps = None) -> Table:
        """step, cell, value: a field of the recorded cells, such as "fatigue" or "v", after each step."""
        _, cells, frames, values = zip(*self.state_frames(field, primitives, steps), strict=True)
        every = np.concatenate(cells)
        return Table(
            step=np.repeat(frames[0], len(every)),
            cell=np.tile(every, len(frames[0])),
            value=np.hstack(values).ravel(),
        )

    def to_neo(self, primitives: Primitives = None, steps: Steps = None) -> Any:
        """A neo.Block of the spikes, the state and the stimuli, with a group for each population."""
        return convert.to_neo(self, primitives, steps)

    def to_pynapple(
        self, field: str | None = None, primitives: Primitives = None, steps: Steps = None
    ) -> Any:
        """A pynapple.TsGroup of the spikes, or a TsdFrame of one field of the state."""
        return convert.to_pynapple(self, field, primitives, steps)

    def rank_seconds(self) -> Table:
        """rank, setup, update and so on: where each rank's time went, in the latest launch."""
        dataset = self._item("rank_seconds")
        with reading(self.path):
            seconds = dataset[...]
        return Table(rank=np.arange(len(seconds)), **dict(zip(TIME_NAMES, seconds.T, strict=False)))

    # ---- A study ----

    def cases(self) -> Table:
        """A row for each case at each point of a sweep, with the columns of `hebbsim report --csv`."""
        searches = self.summary.get("searches", [])
        return from_records(
            {"name": None, "point": {}} | case | (searches[case["search"]] if searches else {})
            for case in self.summary["cases"]
        )

    def trials(self) -> Table:
        """A row for each trial: its case's name, any point.KEY, its seed, and the study's own columns."""
        table, cases = self._columns("trials"), self.summary["cases"]
        labels = [flatten({"name": case["name"], "point": case.get("point", {})}) for case in cases]
        variant = np.repeat(np.arange(len(cases)), [case["trials"] for case in cases])
        named = Table({key: column_of([label[key] for label in labels])[variant] for key in labels[0]})
        if "outcome" in table:
            table["outcome"] = np.array(OUTCOMES, object)[table["outcome"].astype(int)]
        return Table(named | table)

    def candidates(self) -> Table:
        """search, generation, fitness, genes.KEY: a row for each candidate that a search has scored."""
        table = self._columns("candidates")
        labels = {name: table.pop(name).astype(np.int64) for name in ("search", "generation")}
        return Table(labels | table)
