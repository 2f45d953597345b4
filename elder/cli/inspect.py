import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from elder.cli import options as shared
from elder.cli.terminal import say, warn


def inspect(
    file: Annotated[Path, Argument(metavar="FILE", help="A device file or a table.", readable=False)],
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
    sampling_rate: shared.SamplingRate = None,
    units: shared.Units = None,
    columns: shared.Columns = None,
    date_order: shared.DateOrder = None,
    time_unit: shared.TimeUnit = None,
    start: shared.Start = None,
    trial: shared.Trial = None,
) -> None:
    """Show what a file holds, as stored: device, rate, times on the device clock, and gaps."""
    from elder.io import mobilised, open_recording
    from elder.io.inspection import describe

    options = shared.read_options(sampling_rate, units, columns, date_order, time_unit, start)
    trials: list[str | None] = [*mobilised.trials(file)] if trial is None and mobilised.is_mat_file(file) else [trial]
    described = [
        ({"trial": name} if name else {}) | describe(open_recording(file, replace(options, trial=name)))
        for name in trials
    ]
    if as_json:
        print(json.dumps(described if len(described) > 1 else described[0], indent=2))
        return
    for facts in described:
        _show(facts)


def _show(facts: dict[str, Any]) -> None:
    if "trial" in facts:
        say(f"Trial    {facts['trial']}", "bold")
    say(f"Device   {facts['device']}, {facts['sampling_rate_hz']:g} Hz{', with gyroscope' * facts['gyroscope']}")
    say(f"Start    {facts['start']}\nEnd      {facts['end']}\nSamples  {facts['n_samples']:,}")
    say(f"Mean     {', '.join(f'{value:.4f}' for value in facts['mean_g'])} g")
    say(f"Gaps     {facts['n_gaps']}, {facts['gap_s']:,.1f} s in all")
    for warning in facts["warnings"]:
        warn(warning)
