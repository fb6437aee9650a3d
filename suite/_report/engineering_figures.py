"""The pictures that the power cases' papers show."""

from typing import Any

import numpy as np

from powerheur._report import style
from powerheur._report.blocks import Figure
from powerheur._stats.per_problem import ProblemAnalysis
from powerheur.problems._avr import Avr
from powerheur.problems._dispatch.network import PQ
from powerheur.problems._dispatch.problem import Dispatch
from powerheur.problems._lfc import Lfc
from powerheur.problems._upqc import VOLTAGE_LIMITS, Upqc

_BEFORE: dict[str, Any] = {"color": "#8a8a8a", "linewidth": 0.8}
_LIMIT: dict[str, Any] = {"color": "black", "linewidth": 0.6, "linestyle": (0, (6, 3))}


def step_responses(
    analysis: ProblemAnalysis, name: str, problem: Avr, styles: style.Styles
) -> Figure:
    def draw() -> Any:
        figure = style.canvas(style.TWO_COLUMNS, 2.4)
        whole, close = figure.subplots(1, 2)
        time, bare = problem._response(np.array([1.0, 0, 0]))
        shown = slice(0, int(np.searchsorted(time, 3.0)), 10)
        (before,) = whole.plot(time[shown], bare[shown], label="no controller", **_BEFORE)
        for label, run in analysis.best_runs.items():
            for axes in (whole, close):
                style.curve(axes, time[shown], problem._response(run.x)[1][shown], label, styles)
        band = [close.axhline(level, label="2% band", **_LIMIT) for level in (0.98, 1.02)]
        whole.set(xlabel="Time (s)", ylabel="Terminal voltage (pu)", xlim=(0, 3))
        close.set(xlabel="Time (s)", xlim=(0, 3), ylim=(0.95, 1.05))
        style.legend(figure, analysis.best_runs, styles, [before, band[0]])
        return figure

    caption = (
        "Unit step responses with each algorithm’s best gains on "
        f"{analysis.info.title}, enlarged on the right."
    )
    return Figure(f"response-{name}", caption, draw, wide=True)


def frequency_responses(
    analysis: ProblemAnalysis, name: str, problem: Lfc, styles: style.Styles
) -> Figure:
    def draw() -> Any:
        figure = style.canvas(style.TWO_COLUMNS, 2.2)
        panels = figure.subplots(1, 3)
        for label, run in analysis.best_runs.items():
            time, signals = problem._response(run.x)
            for axes, signal in zip(panels, signals, strict=True):
                style.curve(axes, time[::3], 1000 * signal[::3], label, styles)
        for axes, title in zip(panels, ("Δf, area 1", "Δf, area 2", "Tie-line ΔP"), strict=True):
            axes.set(xlabel="Time (s)", ylabel=f"{title} (0.001 pu)", xlim=(0, 30))
        style.legend(figure, analysis.best_runs, styles)
        return figure

    caption = (
        "Responses to a 2% load step in area 1, with each algorithm’s best gains on "
        f"{analysis.info.title}."
    )
    return Figure(f"response-{name}", caption, draw, wide=True)


def feeder_profile(
    analysis: ProblemAnalysis, name: str, problem: Upqc, winner: str, styles: style.Styles
) -> list[Figure]:
    before, after = problem._explain(np.empty(0)), problem._explain(analysis.best_runs[winner].x)
    if not after["converged"]:
        return []

    def draw() -> Any:
        figure = style.canvas(style.TWO_COLUMNS, 2.2)
        axes = figure.subplots()
        keys = [_profile(axes, before["voltages"], label="no UPQC", marker=".", **_BEFORE)]
        _profile(axes, after["voltages"], **styles[winner])
        keys += [axes.axhline(level, label="limits", **_LIMIT) for level in VOLTAGE_LIMITS][:1]
        for device in after["devices"]:
            site = axes.axvline(device["branch"], color="black", lw=0.6, ls=":", label="UPQC")
        axes.set(xlabel="Bus", ylabel="Voltage (pu)")
        style.legend(figure, [winner], styles, [*keys, site])
        return figure

    sites = ", ".join(f"{d['q_mvar']:.3f} Mvar on line {d['line']}" for d in after["devices"])
    caption = (
        f"Feeder voltages without devices and with the best solution of {analysis.info.title}: "
        f"{sites}. The loss goes from {before['loss_kw']:.1f} to {after['loss_kw']:.1f} kW."
    )
    return [Figure(f"profile-{name}", caption, draw, wide=True)]


def dispatch_profile(
    analysis: ProblemAnalysis, name: str, problem: Dispatch, winner: str, styles: style.Styles
) -> list[Figure]:
    before, after = (
        problem._solution(x)[0] for x in (problem.initial, analysis.best_runs[winner].x)
    )
    if not (before["converged"] and after["converged"]):
        return []

    def draw() -> Any:
        figure = style.canvas(style.TWO_COLUMNS, 3.3)
        top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 2])
        network, buses = problem._network, sorted(after["voltages"])
        limits = {network.buses[k]: network.v_limits[k] for k in np.flatnonzero(network.kind == PQ)}
        limits |= {
            network.buses[c.target]: np.array([c.lower, c.upper])
            for c in network.controls
            if c.kind == "vg"
        }
        edges = np.arange(len(buses) + 1) - 0.5
        for side in np.transpose([limits[bus] for bus in buses]):
            (limit,) = top.step(edges, [*side, side[-1]], where="post", label="limits", **_LIMIT)
        if problem._lmax is not None:
            bottom.axhline(problem._lmax, **_LIMIT)
        size = {"markersize": 4.2 if len(buses) <= 150 else 1.5, "linestyle": "none"}
        for axes, key in ((top, "voltages"), (bottom, "l_index")):
            was, now = (
                {bus: state[key].get(bus, np.nan) for bus in buses} for state in (before, after)
            )
            axes.vlines(
                range(len(buses)), list(was.values()), list(now.values()), "#cccccc", lw=0.7
            )
            initial = _profile(axes, was, label="initial", marker="x", **_BEFORE | size)
            _profile(axes, now, **styles[winner] | size)
        top.set_ylabel("Voltage (pu)")
        top.set_title(style.text(analysis.info.title, 100))
        bottom.set(xlabel="Bus", ylabel="L-index")
        style.legend(figure, [winner], {winner: styles[winner] | size}, [initial, limit])
        return figure

    caption = (
        f"Bus voltages and the load buses’ L-index on {analysis.info.title}, at the initial "
        "controls "
        f"({before['loss_mw']:.4f} MW) and at the best solution ({after['loss_mw']:.4f} MW)."
    )
    return [Figure(f"profile-{name}", caption, draw, wide=True)]


def _profile(axes: Any, by_bus: dict[int, float], **look: Any) -> Any:
    """Buses stand evenly, since their numbers may have gaps."""
    buses = list(by_bus)
    ticks = range(0, len(buses), -(-len(buses) // (30 if len(str(buses[-1])) <= 2 else 15)))
    axes.set_xticks(ticks, [str(buses[k]) for k in ticks])
    axes.set_xlim(-0.8, len(buses) - 0.2)
    axes.grid(True, axis="y")
    return axes.plot(list(by_bus.values()), **look)[0]
