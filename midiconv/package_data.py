"""Finding the files that ship with the package."""

from pathlib import Path


def shipped_file(name: str) -> Path:
    """A file such as "config/midiconv.toml": inside an installed package, beside a checkout's."""
    package = Path(__file__).parent
    installed = package / "shipped" / name
    return installed if installed.exists() else package.parent / name
