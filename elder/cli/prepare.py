from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from elder.cli import options as shared
from elder.cli.terminal import say, warn
from elder.errors import UsageError


def prepare(
    paths: Annotated[list[Path], Argument(metavar="PATH...", help="Recordings, or folders of them.", readable=False)],
    out: Annotated[Path, Option(metavar="DIR", help="The data set's folder, such as corpus/my_study.")],
    layout: Annotated[str | None, Option(metavar="oxwalk|capture24", help="PATH is that public data set.")] = None,
    labels: Annotated[Path | None, Option(metavar="CSV", help="Intervals: recording, start, end, label.")] = None,
    steps: Annotated[Path | None, Option(metavar="CSV", help="Steps: recording, time, side.")] = None,
    gait_labels: Annotated[list[str] | None, Option(metavar="NAMES", help="The labels that mean walking.")] = None,
    use: Annotated[str | None, Option(metavar="pretrain|train|test", help="By default train, if labelled.")] = None,
    position: shared.Position = "wrist",
    participants: shared.Participants = None,
    timezone: shared.Timezone = None,
    sampling_rate: shared.SamplingRate = None,
    units: shared.Units = None,
    columns: shared.Columns = None,
    date_order: shared.DateOrder = None,
    time_unit: shared.TimeUnit = None,
    start: shared.Start = None,
) -> None:
    """Turn recordings, with or without labels, into a corpus for training and evaluation."""
    from elder.inputs import find_files
    from elder.io.participants import read_participants
    from elder.prepare import label_tables
    from elder.prepare.own import OwnStudy
    from elder.prepare.public import READERS
    from elder.prepare.writing import write_dataset

    if layout:
        if layout not in READERS or len(paths) > 1 or labels or steps or participants:
            raise UsageError(f"--layout is one of {', '.join(READERS)}. It takes one folder, and no tables of yours.")
        write_dataset(READERS[layout](paths[0], use), out, _report)
        return
    intervals = label_tables.read_intervals(labels, date_order) if labels else None
    study = OwnStudy(
        options=shared.read_options(sampling_rate, units, columns, date_order, time_unit, start),
        timezone=timezone,
        wearers=read_participants(participants) if participants else {},
        intervals=intervals,
        meanings=label_tables.label_meanings(intervals, shared.names(gait_labels)) if intervals else {},
        steps=label_tables.read_steps(steps, date_order) if steps else None,
    )
    for value, title in [(1, "Gait"), (0, "Not gait"), (-1, "Unknown")]:
        if names := [repr(label) for label, meaning in study.meanings.items() if meaning == value]:
            say(f"{title}: {', '.join(names)}")
    if intervals:
        say(f"Time outside the intervals is {'unknown' if 0 in study.meanings.values() else 'not gait'}.")
    items = study.items(find_files(paths, [out, labels, steps, participants]), use, position)
    write_dataset(items, out, _report)
    say(f"Prepared {len(items)} recordings in {out}")


def _report(row: dict[str, Any], warnings: list[str]) -> None:
    gait = f"{60 * row['gait_hours']:.1f} min of gait" if row["labels"] else "no labels"
    say(f"{row['name']}: {60 * row['hours']:.1f} min, {gait}, for {row['use']}")
    for warning in warnings:
        warn(warning)
