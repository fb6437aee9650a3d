"""Drawing figures into their files, here and in helper processes."""

import contextlib
import gc
import io
import queue
import re
import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from powerheur._common import collecting_rarely

from ..._runner.processes import Worker
from ..blocks import Figure
from ..figures.style import SETTINGS
from . import spreadsheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas
    from matplotlib.lines import Line2D
    from matplotlib.mathtext import MathTextParser
    from matplotlib.transforms import BboxBase, Transform

_FIGURES_PER_PROCESS = 5  # Fewer would not pay for starting one.
_UNITS = 200  # Of the page's overlays, to an inch.
_TAG = re.compile(r"algorithm-(\d+)-")


class Output(NamedTuple):
    """Which files a figure gets."""

    dpi: int
    svg: bool

    @property
    def suffixes(self) -> list[str]:
        return ["png", "pdf", "svg"][: 2 + self.svg]


@dataclass
class Picture:
    """A drawn figure, and where its curves and names lie, for the page to pick them out."""

    size: list[int]
    curves: list[tuple[int, list[int], str]] = field(default_factory=list)  # Whose, panel, path.
    names: list[tuple[int, list[int]]] = field(default_factory=list)
    suffixes: list[str] = field(default_factory=list)
    dpi: int = 0


class Easel:
    """Helper processes draw figures as they are added, and this one joins in for the results."""

    def __init__(self, folder: Path, output: Output, expected: int, jobs: int) -> None:
        """The helpers load matplotlib while the caller gets the `expected` figures ready."""
        self._where = folder, output
        self._waiting: queue.SimpleQueue[Figure | None] = queue.SimpleQueue()
        self._done: queue.SimpleQueue[tuple[str, Picture] | BaseException] = queue.SimpleQueue()
        self._helpers = [Worker() for _ in range(min(jobs, expected // _FIGURES_PER_PROCESS) - 1)]
        self.unfinished = 0
        for helper in self._helpers:
            ready = helper.submit(_warm_up)
            threading.Thread(target=self._feed, args=(helper, ready), daemon=True).start()

    def add(self, figure: Figure) -> None:
        self._where[0].mkdir(exist_ok=True)
        self.unfinished += 1
        self._waiting.put(figure)

    def results(self) -> Iterator[tuple[str, Picture]]:
        while self.unfinished:
            with contextlib.suppress(queue.Empty):
                if self._done.empty() and (figure := self._waiting.get_nowait()):
                    self._done.put(_draw(figure, *self._where))
            try:  # With a time limit, so that Ctrl-C gets through on every platform.
                result = self._done.get(timeout=0.2)
            except queue.Empty:
                continue
            if isinstance(result, BaseException):
                raise result
            self.unfinished -= 1
            yield result

    def close(self) -> None:
        for helper in self._helpers:
            self._waiting.put(None)
            helper.close()

    def _feed(self, helper: Worker, ready: Future[None]) -> None:
        try:
            ready.result()
            while figure := self._waiting.get():
                self._done.put(helper.submit(_draw, figure, *self._where).result())
        except BaseException as error:
            self._done.put(error)


@contextlib.contextmanager
def _our_style() -> Iterator[None]:
    import matplotlib.style

    with matplotlib.style.context(["default", SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@collecting_rarely()
def _warm_up() -> None:
    from matplotlib.figure import Figure as Canvas

    from ..figures import convergence  # noqa: F401 - and with it most that the other figures need

    with _our_style():
        canvas = Canvas()
        canvas.add_subplot(yscale="log")
        canvas.savefig(io.BytesIO(), format="pdf")


@collecting_rarely()
def _draw(figure: Figure, folder: Path, output: Output) -> tuple[str, Picture]:
    picture = _save(figure, folder, output)
    gc.collect(1)  # A canvas is full of cycles, and holds megabytes of pixels.
    spreadsheet.write_data(folder / f"{figure.name}.csv", *figure.points())
    return figure.name, picture


def _save(figure: Figure, folder: Path, output: Output) -> Picture:
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    options = {
        "png": {"dpi": output.dpi, "pil_kwargs": {"compress_level": 3}},
        "pdf": {"metadata": {"CreationDate": None}},
        "svg": {"metadata": {"Date": None}},
    }
    with _our_style():
        canvas = figure.draw()
        # One renderer for the layout and the PNG, so that each text is measured once.
        canvas.set_dpi(output.dpi)
        FigureCanvasAgg(canvas).get_renderer().mathtext_parser = _formula_parser()
        if layout := canvas.get_layout_engine():
            layout.execute(canvas)
        canvas.set_layout_engine(None)  # Unlike "none", this spares each file a dry run.
        for suffix in output.suffixes:
            canvas.savefig(folder / f"{figure.name}.{suffix}", **options[suffix])  # type: ignore[arg-type]
            if suffix == "png":
                picture = _located(canvas)
    picture.suffixes, picture.dpi = output.suffixes, output.dpi
    return picture


@cache
def _formula_parser() -> "MathTextParser[Any]":
    """It remembers what it has set, and powers of ten are slow to set."""
    from matplotlib.backends.backend_agg import RendererAgg

    return RendererAgg(1, 1, 72).mathtext_parser


def _located(canvas: "Canvas") -> Picture:
    """Of a canvas that has been rendered, since only that places a legend's texts."""
    from matplotlib.transforms import Affine2D

    width, height = (round(_UNITS * inches) for inches in canvas.get_size_inches())
    to_page = Affine2D().scale(_UNITS / canvas.dpi, -_UNITS / canvas.dpi).translate(0, height)
    picture = Picture([width, height])

    def box(extent: "BboxBase", before: float = 0, around: float = 0) -> list[int]:
        x0, bottom, x1, top = extent.transformed(to_page).extents
        x0, top, bottom = x0 - before, top - around, bottom + around
        return [round(value) for value in (x0, top, x1 - x0, bottom - top)]

    for axes in canvas.axes:
        for line in axes.lines:
            if tag := _TAG.match(line.get_gid() or ""):
                picture.curves.append((int(tag[1]), box(axes.bbox), _path(line, to_page)))
    for legend in canvas.legends if picture.curves else ():
        for text in legend.get_texts():
            if tag := _TAG.match(text.get_gid() or ""):
                picture.names.append((int(tag[1]), box(text.get_window_extent(), 0.33 * _UNITS, 3)))
    return picture


def _path(line: "Line2D", to_page: "Transform") -> str:
    """As SVG takes it, without the points that change nothing."""
    from matplotlib.path import Path as Outline

    points = (line.get_transform() + to_page).transform(np.asarray(line.get_xydata()))
    outline = Outline(np.clip(points, -1e4, 1e4))
    outline.should_simplify, outline.simplify_threshold = True, 0.7
    segments = outline.iter_segments(simplify=True)
    return "".join(
        f"{'ML'[int(code != Outline.MOVETO)]}{x:.0f} {y:.0f}" for (x, y), code in segments
    )
