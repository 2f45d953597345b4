"""Many recordings into one output folder."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from elder.analysis import Progress, analyze
from elder.errors import ElderError
from elder.inputs import COHORT, folder_names, stem
from elder.io import open_recording
from elder.io.participants import match_name, read_participants
from elder.io.source import ReadOptions
from elder.outcomes.aggregates import OUTCOMES, is_count
from elder.pipeline import Pipeline
from elder.recording import Participant
from elder.result import Result, check_replaceable
from elder.spreadsheet import write_table

_LEADING = ["recording", "status", "message", "file", "valid_days", "full_days", "daily_walking_min"]


@dataclass(frozen=True, kw_only=True)
class Job:
    file: Path
    folder: Path
    pipeline: Pipeline
    options: ReadOptions
    timezone: str | None = None
    participant: Participant = field(default_factory=Participant)
    warnings: tuple[str, ...] = ()


def plan_jobs(
    files: Sequence[Path], out: Path, pipeline: Pipeline, options: ReadOptions, timezone: str | None, table: Path | None
) -> list[Job]:
    """A job per file. A zone in the participants table wins over the one given for all."""
    wearers = read_participants(table) if table else {}
    jobs = []
    for file, name in zip(files, folder_names(files), strict=True):
        job = Job(file=file, folder=out / name, pipeline=pipeline, options=options, timezone=timezone)
        if key := match_name(wearers, name, file.name, stem(file)):
            job = replace(job, timezone=wearers[key].timezone or timezone, participant=wearers[key].participant)
        elif table:
            job = replace(job, warnings=(f"The participants table has no row for {stem(file)}, so none was used.",))
        jobs.append(job)
    return jobs


def run_job(job: Job, progress: Progress | None = None) -> Result:
    check_replaceable(job.folder)
    recording = open_recording(job.file, job.options, job.timezone, job.participant)
    result = analyze(recording, job.pipeline, progress=progress)
    result.summary["warnings"] += job.warnings
    result.save(job.folder)
    return result


def cohort_row(job: Job, outcome: dict[str, Any] | ElderError) -> dict[str, Any]:
    """From a result's summary, or from why there is none."""
    row = {"recording": job.folder.name, "file": str(job.file)}
    if isinstance(outcome, ElderError):
        return row | {"status": "failed", "message": str(outcome)}
    days = {name: outcome[name] for name in _LEADING[4:]}
    return row | {"status": "ok", "message": " ".join(outcome["warnings"]), **days, **outcome["weekly"]}


def check_output_folder(out: Path) -> None:
    try:
        out.mkdir(parents=True, exist_ok=True)
        if (out / COHORT).exists():
            with (out / COHORT).open("rb") as table:
                if not table.readline(100).removeprefix(b"\xef\xbb\xbf").startswith(",".join(_LEADING[:3]).encode()):
                    raise ElderError(f"{out / COHORT}: elder did not write this, so it is kept. Choose another --out.")
    except OSError as error:
        raise ElderError(f"{out}: cannot be written: {error.strerror}. Choose another --out.") from error


def write_cohort(rows: Sequence[dict[str, Any]], out: Path) -> None:
    table = pd.DataFrame(rows).reindex(columns=[*_LEADING, *OUTCOMES])
    counts = [name for name in table if is_count(name) or name.endswith("_days")]
    write_table(table.astype(dict.fromkeys(counts, "Int64")), out / COHORT)
