"""What a release gave, as each model keeps it in tests/models/MODEL/released, and how it is observed."""

import hashlib
import json

from launch import JOBS, ROOT, check, datasets, hebbsim, report

RECORDS = sorted(ROOT.glob("tests/models/*/released/record.json"))

# Fields that tell of the launch or estimate a size, and not of the job's results.
LAUNCH_FIELDS = {"seconds", "launch_seconds", "ranks", "threads", "hebbsim_version", "build", "counters"}
MEMORY_FIELDS = {
    "peak_bytes",
    "peak_bytes_per_rank",
    "stored_synapse_bytes",
    "bytes_per_rank",
    "learned_bytes",
    "checkpoint_bytes",
    "output_bytes",
    "sbatch",
}
LONGEST_VALUE = 60
ADDED_TO_CASES = {"cut_short"}  # since the release, inside values that are pinned whole


def set_options(overrides):
    return [part for override in overrides for part in ("--set", override)]


def command_of(job):
    return hebbsim("kind", JOBS / job).stdout.strip()


def without_additions(fields):
    return {name: value for name, value in fields.items() if name not in ADDED_TO_CASES}


def pin(value):
    """A short value itself, or a hash of a long one. Reals keep 12 digits, as maths libraries differ."""
    text = json.dumps(value, default=bytes.decode)
    rounded = json.loads(
        text,
        parse_float=lambda real: float(f"{float(real):.12g}"),
        parse_constant=str,
        object_hook=without_additions,
    )
    text = json.dumps(rounded, sort_keys=True)
    if len(text) <= LONGEST_VALUE:
        return rounded
    return "sha256:" + hashlib.sha256(text.encode()).hexdigest()[:16]


def pin_fields(fields):
    return {name: pin(value) for name, value in fields.items() if name not in LAUNCH_FIELDS | MEMORY_FIELDS}


def observe_results(folder):
    return {
        "report": pin_fields(report(folder)),
        "datasets": {name: pin(values.tolist()) for name, values in datasets(folder).items()},
    }


def observe_job(job, overrides, folder):
    """Checks an example job and runs it to its end."""
    command, options = command_of(job), set_options(overrides)
    hebbsim(command, JOBS / job, "-o", folder, *options)
    return {
        "command": command,
        "check": pin_fields(check(JOBS / job, *options)),
        **observe_results(folder),
        "resolved": (folder / "resolved.cfg").read_text().replace(str(JOBS), "jobs").splitlines(),
    }


def observe_progress(folder):
    """How far a stopped folder has come."""
    fields = report(folder)
    wanted = ("complete", "steps", "trials", "generations", "digest")
    return {name: fields[name] for name in wanted if name in fields}
