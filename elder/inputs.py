"""From the paths that a user gives to files, and from files to distinct names."""

import glob
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from elder.errors import ElderError

COHORT = "cohort.csv"
_SUFFIXES = (".cwa", ".bin", ".gt3x", ".csv", ".tsv", ".parquet")
_OUR_FOLDERS = (COHORT, "corpus.json", "evaluation.json", "summary.json")


def find_files(paths: Sequence[Path], skipped: Sequence[Path | None] = ()) -> list[Path]:
    """Files as given, patterns expanded, and folders searched in depth. `skipped` are the command's other files."""
    skip = {path.resolve() for path in skipped if path}
    files: dict[Path, Path] = {}
    for path in paths:
        is_pattern = not path.exists() and any(mark in str(path) for mark in "*?[")
        matches = sorted(map(Path, glob.glob(str(path), recursive=True))) if is_pattern else []  # noqa: PTH207
        for match in matches or [path]:
            if match.resolve() in skip and (is_pattern or len(paths) > 1):
                continue
            found = list(_search(match, skip)) if match.is_dir() else [match]
            if not found and not is_pattern:
                raise ElderError(f"{match}: no {', '.join(_SUFFIXES)} file in this folder. Name other files directly.")
            files |= {file.resolve(): file for file in found if file.resolve() not in files}
    if not files:
        raise ElderError(f"{paths[0]}: it matches no recording. Check the pattern.")
    return list(files.values())


def _search(folder: Path, skip: set[Path]) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$")) or path.resolve() in skip:
            continue
        if path.is_dir():
            if not any((path / name).exists() for name in _OUR_FOLDERS):
                yield from _search(path, skip | {folder.resolve()})  # a link may lead back here
        elif path.name.lower().removesuffix(".gz").endswith(_SUFFIXES) and path.name != COHORT:
            yield path


def stem(file: Path) -> str:
    """The name without its extension, and without .gz."""
    return Path(file.stem if file.suffix.lower() == ".gz" else file.name).stem


def folder_names(files: Sequence[Path]) -> list[str]:
    """Each file's stem. Where stems collide, even by case alone, the parent folder or the extension is added."""
    spellings = [(stem(f), f"{f.absolute().parent.name}_{stem(f)}", f"{stem(f)}_{f.suffix[1:]}") for f in files]
    counts = [Counter(options[level].casefold() for options in spellings) for level in range(3)]
    taken, names = {name for name, count in counts[0].items() if count == 1} | {COHORT, "", ".", ".."}, []
    for options in spellings:
        name = options[0]
        if counts[0][name.casefold()] > 1 or name.casefold() in (COHORT, "", ".", ".."):
            distinct = [options[level] for level in (1, 2) if counts[level][options[level].casefold()] == 1]
            numbered = (f"{options[1]}_{number}" for number in range(1, len(taken) + 2))
            name = next(candidate for candidate in (*distinct, *numbered) if candidate.casefold() not in taken)
        taken.add(name.casefold())
        names.append(name)
    return names
