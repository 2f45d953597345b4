from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from elder.cli import options as shared
from elder.cli.terminal import progress_bar, say, show_table, warn
from elder.errors import ElderError, UsageError

_MARK = "# Written by elder tune"


def tune(
    corpus: Annotated[Path, Argument(metavar="CORPUS", help="A labelled corpus. Only its train recordings are used.")],
    out: Annotated[Path, Option(metavar="YAML", help="The config to write, for elder run --config.")],
    detector: Annotated[str | None, Option(metavar="NAME", help="The method to tune; give one of these three.")] = None,
    contacts: Annotated[str | None, Option(metavar="NAME")] = None,
    stride_length: Annotated[str | None, Option(metavar="NAME")] = None,
    grid: Annotated[list[str] | None, Option(metavar="NAME=VALUES", help="A,B,C or FIRST:LAST:STEP.")] = None,
    folds: Annotated[int, Option(min=2)] = 5,
    seed: Annotated[int, Option(min=0)] = 0,
    dataset: shared.Datasets = None,
    position: shared.Position = "wrist",
) -> None:
    """Search a grid of parameters by participant-wise cross-validation."""
    import yaml

    from elder.corpus import read_corpus
    from elder.evaluation import tuning
    from elder.files import whole_file
    from elder.methods import resolve
    from elder.pipeline import CONFIG_VERSION

    asked = {"detector": detector, "contacts": contacts, "stride_length": stride_length}
    if sum(map(bool, asked.values())) != 1:
        raise UsageError("Give exactly one of --detector, --contacts and --stride-length.")
    if out.exists() and not (out.is_file() and out.read_bytes().startswith(_MARK.encode())):
        raise ElderError(f"{out}: elder tune did not write this, so it is kept. Choose another --out file.")
    stage, name = next((stage, name) for stage, name in asked.items() if name)
    method = resolve(stage, name)
    values = tuning.parse_grid(grid) if grid else tuning.default_grid(method)
    entries = read_corpus(corpus, ["train"], shared.names(dataset), position)
    with progress_bar("Searching") as progress:
        tuned = tuning.tune(entries, stage, method, values, folds, seed, progress)
    config = {"format_version": CONFIG_VERSION, stage: {"method": name, **tuned.values}}
    with whole_file(out) as scratch:
        text = yaml.safe_dump(config, sort_keys=False)
        scratch.write_text(f"{_MARK}: the median of the best values of {folds} folds.\n{text}", "utf-8")
    show_table(tuned.folds.rename_axis("fold").reset_index())
    for parameter, value in tuned.values.items():
        say(f"{parameter} = {value}")
        if len(values[parameter]) > 2 and value in (values[parameter][0], values[parameter][-1]):
            warn(f"That is at the edge of the grid, so a better {parameter} may lie beyond it.")
    say(f"Use it with: elder run FILE --out DIR --config {out}")
