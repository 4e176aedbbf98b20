"""Fills in each entry of tests/models/*/released/record.json that has nothing "expected" yet.

Usage: HEBBSIM=PROGRAM tools/loopback python tests/system/record_release.py
"""

import json
import subprocess
import tempfile
from pathlib import Path

from launch import JOBS, hebbsim
from released import RECORDS, command_of, observe_job, observe_progress, observe_results, set_options

STOP_AT_ONCE = set_options(["checkpoint.stop_after_minutes=0.0001", "checkpoint.every_steps=1"])
STOPPED_EARLY = 75


def stop_midway(command, job, options, entry, folder):
    """Stops a study after some of the shortest launches, and a run just after the entry's step."""
    if command != "run":
        for _ in range(entry["launches"]):
            hebbsim(command, job, "-o", folder, "--resume", *options, *STOP_AT_ONCE, status=STOPPED_EARLY)
        return
    first_part = set_options([f"steps={entry['stop_after']}", "checkpoint={}"])
    hebbsim("run", job, "-o", folder, *options, *first_part)
    steps = entry["expected"]["report"]["steps"]
    hebbsim("resume", folder, "--steps", steps, *STOP_AT_ONCE, status=STOPPED_EARLY)


def pack(folder, archive):
    """Leaves out the previous checkpoint, so that a resume cannot fall back on it."""
    files = ["checkpoint.h5", "resolved.cfg", "results.h5", "stopped"]
    anonymous = ["--owner=0", "--group=0", "--numeric-owner", "--mtime=@0"]
    subprocess.run(["tar", "-C", folder, *anonymous, "-cJf", archive, *files], check=True, timeout=60)


def record_job(job, entry, scratch):
    entry["expected"] = observe_job(job, entry["set"], scratch / "straight", entry.get("after"))


def record_stopped(archive, entry, scratch):
    command = entry.get("command") or command_of(entry["job"])
    job, options = JOBS / entry["job"], set_options(entry["set"])
    hebbsim(command, job, "-o", scratch / "straight", *options)
    entry["expected"] = observe_results(scratch / "straight")
    stop_midway(command, job, options, entry, scratch / "stopped")
    entry["progress"] = observe_progress(scratch / "stopped")
    pack(scratch / "stopped", archive)


def main():
    for path in RECORDS:
        record = json.loads(path.read_text())
        work = [(record_job, job, entry) for job, entry in record["jobs"].items()]
        work += [(record_stopped, path.parent / name, entry) for name, entry in record["stopped"].items()]
        for record_entry, subject, entry in work:
            if "expected" not in entry:
                print(subject, flush=True)
                with tempfile.TemporaryDirectory() as scratch:
                    record_entry(subject, entry, Path(scratch))
                path.write_text(json.dumps(record, indent=1) + "\n")


if __name__ == "__main__":
    main()
