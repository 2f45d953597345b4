"""What the scripts share."""

import os
import platform
import re
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("ELDER_DATA", ROOT.parent / "shared")).resolve()
DATA = SHARED / "data"


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return (
        f"{os.cpu_count()} cores of {model[1] if model else platform.processor()}, Python {platform.python_version()}"
    )


def measure(*command: object) -> tuple[float, float]:
    """Seconds and peak resident MB of a command, with all the processes that it starts.

    A child starts with its parent's peak, so a small go-between starts it. That gives the largest single process
    exactly; their sum is sampled.
    """
    import psutil

    go_between = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    started, total_mb = time.perf_counter(), 0.0
    process = psutil.Popen([sys.executable, "-S", "-c", go_between, *map(str, command)], stdout=subprocess.PIPE)
    while process.poll() is None:
        with suppress(psutil.Error):
            total_mb = max(total_mb, sum(child.memory_info().rss for child in process.children(recursive=True)) / 2**20)
        time.sleep(0.2)
    return time.perf_counter() - started, max(total_mb, int(process.stdout.read()) / 1024)


def make_cwa(path: Path, days: float) -> Path:
    """Real shifts by day and simulated nights, at 100 Hz. Kept if it is already there."""
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch = path.with_suffix(".partial")
        subprocess.run([sys.executable, SHARED / "tools/make_recording.py", scratch, "--days", str(days)], check=True)
        scratch.rename(path)
    return path


def table(header: list[str], rows: list[list[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def publish(page: str, section: str, text: str) -> None:
    """Put measured figures between a page's markers, so that none is copied by hand."""
    path, opening, closing = ROOT / page, f"<!-- {section} -->", f"<!-- /{section} -->"
    before, rest = path.read_text("utf-8").split(opening)
    path.write_text(f"{before}{opening}\n{text}\n{closing}{rest.split(closing)[1]}", "utf-8")
    print(text)
