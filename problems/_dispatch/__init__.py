"""Reactive power dispatch: a source of network data becomes a `Network`, then a `Dispatch`."""
