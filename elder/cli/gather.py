from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from elder.cli.terminal import say, warn


def gather(
    sweeps: Annotated[list[Path], Argument(metavar="SWEEP...", help="Folders written by elder train.")],
    out: Annotated[Path | None, Option(metavar="DIR", help="By default `gathered`, in the first sweep.")] = None,
) -> None:
    """Gather a training sweep into tables, tests of significance and plots."""
    from elder.evaluation.gather import Sweep

    sweep, out = Sweep.read(sweeps), out or sweeps[0] / "gathered"
    sweep.save(out)
    say(sweep.table())
    for job in sweep.unfinished:
        warn(f"{job} is unfinished or has no scores, and was left out.")
    say(f"See {out / 'report.md'}")
