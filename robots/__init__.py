"""The catalogue: one table for each arm."""

from pathlib import Path

from ik7core.plugin import hookimpl


@hookimpl
def register_robots() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}
