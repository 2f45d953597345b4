from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from elder.cli import options as shared
from elder.cli.terminal import complain, progress_bar, say, show_result
from elder.errors import ElderError, UsageError

if TYPE_CHECKING:
    from elder.cohort import Job


def run(
    paths: Annotated[list[Path], Argument(metavar="PATH...", help="Device files or tables.", readable=False)],
    out: Annotated[Path, Option(metavar="DIR", help="Where the results go, in a folder per recording.")],
    preset: Annotated[str, Option(metavar="NAME", help="The set of methods and rules.")] = "wrist",
    config: Annotated[Path | None, Option(metavar="YAML", help="Methods and parameters, in place of a preset.")] = None,
    detector: Annotated[str | None, Option(metavar="NAME", help="Another gait detector: see elder list.")] = None,
    contacts: Annotated[str | None, Option(metavar="NAME", help="Another initial-contact detector.")] = None,
    stride_length: Annotated[str | None, Option(metavar="NAME", help="Another stride-length model.")] = None,
    checkpoint: Annotated[Path | None, Option(metavar="FILE", help="Other weights for the neural detector.")] = None,
    participants: shared.Participants = None,
    timezone: shared.Timezone = None,
    sampling_rate: shared.SamplingRate = None,
    units: shared.Units = None,
    columns: shared.Columns = None,
    date_order: shared.DateOrder = None,
    time_unit: shared.TimeUnit = None,
    start: shared.Start = None,
) -> None:
    """Turn recordings into daily walking outcomes."""
    from elder.clock import parse_zone
    from elder.cohort import plan_jobs
    from elder.pipeline import Pipeline, build_pipeline

    if config and preset != "wrist":
        raise UsageError("Give --preset or --config, not both. A config can name its own preset.")
    options = shared.read_options(sampling_rate, units, columns, date_order, time_unit, start)
    pipeline = build_pipeline(
        Pipeline.load(config) if config else preset, detector, contacts, stride_length, checkpoint
    )
    if timezone:
        parse_zone(timezone)
    if checkpoint:
        from elder.nn.inference import load_model

        load_model(checkpoint)
    files = list({path.resolve(): path for path in paths}.values())
    run_jobs(plan_jobs(files, out, pipeline, options, timezone, participants), out)


def run_jobs(jobs: list["Job"], out: Path) -> None:
    from elder.cohort import check_output_folder, cohort_row, run_job, write_cohort

    check_output_folder(out)
    rows = []
    for job in jobs:
        try:
            with progress_bar(job.folder.name) as progress:
                result = run_job(job, progress)
        except ElderError as error:
            complain(str(error))
            rows.append(cohort_row(job, error))
        else:
            show_result(job.folder.name, result)
            rows.append(cohort_row(job, result.summary))
    write_cohort(rows, out)
    n_ok = sum(row["status"] == "ok" for row in rows)
    if n_ok:
        say(f"Analysed {n_ok} of {len(jobs)}. Results are in {out}")
    if n_ok < len(jobs):
        raise Exit(1)
