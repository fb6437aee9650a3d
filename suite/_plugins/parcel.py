"""An algorithm or problem packed for a worker."""

import pickle
from dataclasses import dataclass
from typing import Any

import cloudpickle

from powerheur._plugins.sources import Sources
from powerheur.problems._errors import InputError


@dataclass(frozen=True)
class Parcel:
    key: str
    sources: Sources
    pickled: bytes

    @classmethod
    def pack(cls, key: str, content: Any, sources: Sources, label: str) -> "Parcel":
        try:
            return cls(key, sources, cloudpickle.dumps(content))
        except Exception as error:  # Whatever a user's __reduce__ raises.
            raise InputError(
                f"{label} cannot be sent to a worker ({error}); "
                "create files, locks and connections inside the function"
            ) from None

    def unpack(self) -> Any:
        with self.sources.active():
            return pickle.loads(self.pickled)
