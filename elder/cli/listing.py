from dataclasses import fields
from textwrap import fill

from elder.cli.terminal import say


def list_methods() -> None:
    """Show the presets and methods, with their sources and parameters."""
    from elder.methods import METHODS
    from elder.pipeline import PRESETS

    say("--preset", "bold")
    for name, preset in PRESETS.items():
        parts = (next(n for n, m in METHODS[stage].items() if m == getattr(preset, stage)) for stage in METHODS)
        say(f"  {name}: {', '.join(parts)}")
    for stage, methods in METHODS.items():
        say(f"\n--{stage.replace('_', '-')}", "bold")
        described = None
        for name, method in methods.items():
            if type(method) is not described:
                described = type(method)
                say(fill((described.__doc__ or "").split("\n")[0], 100, initial_indent="  ", subsequent_indent="  "))
            values = " ".join(f"{f.name}={getattr(method, f.name)!r}".replace(" ", "") for f in fields(method))
            say(fill(f"{name}: {values}", 100, initial_indent=" " * 4, subsequent_indent=" " * 8), "cyan")
