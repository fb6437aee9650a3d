"""Statistics, as pure functions of stored runs. `docs/statistics.md` gives the protocol."""
