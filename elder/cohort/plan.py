"""Which file goes to which folder, with whose particulars."""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from elder.cohort.jobs import Job, code_key, method_key, same_content
from elder.gait import Neural
from elder.inputs import folder_names, stem
from elder.io.participants import match_name, read_participants
from elder.io.source import ReadOptions
from elder.ownership import read_summary
from elder.pipeline import Pipeline


def plan_jobs(
    files: Sequence[Path],
    out: Path,
    pipeline: Pipeline,
    options: ReadOptions,
    timezone: str | None = None,
    table: Path | None = None,
    report: bool = True,
) -> list[Job]:
    """A job per file. A zone in the participants table wins over the one given for all."""
    wearers = read_participants(table) if table else {}
    if isinstance(detector := pipeline.detector, Neural) and detector.checkpoint:
        pipeline = replace(pipeline, detector=replace(detector, checkpoint=detector.path.absolute()))
    common: dict[str, Any] = {"pipeline": pipeline, "method_key": method_key(pipeline), "options": options}
    jobs = []
    for file, name in zip(files, _result_names(files, out), strict=True):
        paths: dict[str, Any] = {"given": str(file), "file": _real(file), "folder": out.absolute() / name}
        job = Job(**paths, **common, code=code_key(), timezone=timezone, report=report)
        if key := match_name(wearers, name, file.name, stem(file)):
            job = replace(job, timezone=wearers[key].timezone or timezone, participant=wearers[key].participant)
        elif table:
            job = replace(job, warnings=(f"The participants table has no row for {stem(file)}, so none was used.",))
        jobs.append(job)
    return jobs


def _real(file: Path) -> Path:
    """Links to folders are followed. The file keeps its own name, even if it is a link."""
    return Path(os.path.realpath(file.parent)) / file.name


def earlier_results(out: Path) -> dict[str, dict[str, Any]]:
    """By folder name, what is known of each finished result's input."""
    summaries = ((path.name, read_summary(path)) for path in (sorted(out.iterdir()) if out.is_dir() else ()))
    return {name: summary.get("input", {}) for name, summary in summaries if summary}


def _result_names(files: Sequence[Path], out: Path) -> list[str]:
    """A file keeps the folder that it had, also after a move. It never gets the folder of another file."""
    earlier = earlier_results(out)
    by_path = {source.get("path"): name for name, source in earlier.items()}
    names = {file: by_path[str(_real(file))] for file in files if str(_real(file)) in by_path}
    unclaimed = defaultdict(list)
    for name in sorted(set(earlier) - set(names.values())):
        unclaimed[Path(earlier[name].get("path", "")).name].append(name)
    for file in (file for file in files if file not in names):
        if moved := next((name for name in unclaimed[file.name] if same_content(_real(file), earlier[name])), None):
            names[file] = moved
            unclaimed[file.name].remove(moved)
    new = [file for file in files if file not in names]
    names |= zip(new, folder_names(new, in_use=earlier), strict=True)
    return [names[file] for file in files]
