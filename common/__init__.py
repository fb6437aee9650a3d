"""What every room needs. `jit` and `lanes` load numba, so they are imported by their own names."""

from .arrays import LANES, Array, read_only
from .citations import REFERENCES, Reference
from .code import code_digest, digest, essence, install_digest
from .errors import InputError, listing, unknown
from .extras import how_to_install, require, version_of
from .garbage import collecting_rarely, exit_without_collecting
from .lazy import on_use
from .lists import from_lists, to_lists
from .names import find_name, match_name, split_names
from .options import (
    bind_options,
    convert,
    join_name,
    option_parameters,
    parse_options,
    spell,
    split_name,
)
from .progress import counting, progress_bar, say, showing_progress
from .text import MAX_FILE_BYTES, read_bytes, read_text

__all__ = [
    "LANES",
    "MAX_FILE_BYTES",
    "REFERENCES",
    "Array",
    "InputError",
    "Reference",
    "bind_options",
    "code_digest",
    "collecting_rarely",
    "convert",
    "counting",
    "digest",
    "essence",
    "exit_without_collecting",
    "find_name",
    "from_lists",
    "how_to_install",
    "install_digest",
    "join_name",
    "listing",
    "match_name",
    "on_use",
    "option_parameters",
    "parse_options",
    "progress_bar",
    "read_bytes",
    "read_only",
    "read_text",
    "require",
    "say",
    "showing_progress",
    "spell",
    "split_name",
    "split_names",
    "to_lists",
    "unknown",
    "version_of",
]
