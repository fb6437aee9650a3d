"""Study files in TOML, and the ones that come with the package."""

import os
import tomllib
from pathlib import Path
from typing import Any

from powerheur.problems._errors import InputError, unknown
from powerheur.problems._text import read_text

BUNDLED = {path.stem: path for path in sorted((Path(__file__).parent / "studies").glob("*.toml"))}


def read_study(source: str | os.PathLike[str]) -> tuple[dict[str, Any], Path]:
    """The file's settings, and the folder that its paths are relative to."""
    path = Path(source)
    if str(source).casefold() in BUNDLED:
        path = BUNDLED[str(source).casefold()]
    elif not path.suffix and len(path.parts) <= 1 and not path.is_file():
        raise unknown("study", str(source), BUNDLED, " (a study file ends in .toml)")
    try:
        settings = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    return {"name": path.stem} | settings, path.resolve().parent
