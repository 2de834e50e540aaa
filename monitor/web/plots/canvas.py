"""A plot that fits any width with no script.

Shapes are drawn on a square that stretches. Text is placed in per cent and keeps its size, so
labels are chosen twice: those that have room on a phone, and more that have room in a wide plot.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from monitor.web.plots.axes import Axis

Point = tuple[float, float]
Anchor = Literal["start", "middle", "end"]

# The least widths of a narrow and a wide plot, and a generous letter, in pixels. See `.wide` in the styles.
_NARROW, _WIDE = 230, 420
_LETTER = 7.2
_GAP = 8
_STUB = 6


@dataclass(frozen=True)
class Shape:
    kind: str
    path: str
    hint: str = ""


@dataclass(frozen=True)
class Label:
    text: str
    at: float
    anchor: Anchor = "middle"
    needs_width: bool = False

    def extent(self, width: float) -> tuple[float, float]:
        length = len(self.text) * _LETTER
        left = self.at / 100 * width - length * {"start": 0, "middle": 0.5, "end": 1}[self.anchor]
        return left - _GAP / 2, left + length + _GAP / 2

    def is_clear_of(self, others: Iterable["Label"], width: float) -> bool:
        left, right = self.extent(width)
        return all(end <= left or right <= start for start, end in (one.extent(width) for one in others))


@dataclass(frozen=True)
class Dot:
    kind: str
    x: float
    y: float
    hint: str


@dataclass(frozen=True)
class Caption:
    text: str
    x: float
    y: float
    anchor: Anchor


@dataclass
class Plot:
    x: Axis
    y: Axis
    description: str
    """What it shows, for those who cannot see it."""
    shapes: list[Shape] = field(default_factory=list)
    dots: list[Dot] = field(default_factory=list)
    headings: list[Label] = field(default_factory=list)
    captions: list[Caption] = field(default_factory=list)

    def line(self, kind: str, points: Iterable[Point], hint: str = "") -> None:
        self.shapes.append(Shape(kind, self._path(points), hint))

    def area(self, kind: str, upper: Sequence[Point], lower: Sequence[Point], hint: str = "") -> None:
        self.shapes.append(Shape(kind, self._path([*upper, *reversed(lower)]) + "Z", hint))

    def box(self, kind: str, left: float, right: float, top: float | None = None, hint: str = "") -> None:
        """With no `top`, as high as the plot."""
        top, bottom = self.y.high if top is None else top, self.y.low
        self.area(kind, [(left, top), (right, top)], [(left, bottom), (right, bottom)], hint)

    def dot(self, kind: str, x: float, y: float, hint: str) -> None:
        self.dots.append(Dot(kind, self._across(x), self._down(y), hint))

    def mark(self, kind: str, x: float, text: str, hint: str = "") -> None:
        """An upright line under the text, or only a stub where earlier marks have left it no room."""
        label = _placed(text, self._across(x), self.headings)
        self._upright(kind, x, 100 if label else _STUB, hint)
        if label:
            self.headings.append(label)

    def divide(self, kind: str, x: float, text: str, clear_of: float) -> None:
        """An upright line, with the text on its roomier side and at the end away from that height."""
        self._upright(kind, x, 100)
        across, down = self._across(x), 96 if self.y.share(clear_of) > 0.5 else 9
        self.captions.append(Caption(text, across, down, "end" if across > 40 else "start"))

    def has(self, kind: str) -> bool:
        return kind in [shape.kind for shape in self.shapes] + [dot.kind for dot in self.dots]

    @property
    def x_labels(self) -> list[Label]:
        """On a phone every second or third tick, so that they stay evenly spaced."""
        labels = [Label(text, self._across(value)) for value, text in self.x.ticks]
        labels = [label for label in labels if _is_inside(label)]
        narrow, wide = _least_stride(labels, _NARROW), _least_stride(labels, _WIDE)
        stride = wide if narrow % wide == 0 else narrow
        return [
            Label(label.text, label.at, needs_width=index % narrow != 0)
            for index, label in enumerate(labels)
            if index % stride == 0
        ]

    @property
    def y_labels(self) -> list[Label]:
        return [Label(text, self._down(value)) for value, text in self.y.ticks]

    def _upright(self, kind: str, x: float, down_to: float, hint: str = "") -> None:
        across = self._across(x)
        self.shapes.append(Shape(kind, f"M{across:g},0 {across:g},{down_to:g}", hint))

    def _across(self, x: float) -> float:
        return round(100 * self.x.share(x), 2)

    def _down(self, y: float) -> float:
        # A fitted curve may shoot far past the top.
        return round(100 * (1 - min(self.y.share(y), 100)), 2)

    def _path(self, points: Iterable[Point]) -> str:
        return "M" + " ".join(f"{self._across(x):g},{self._down(y):g}" for x, y in points)


def _is_inside(label: Label) -> bool:
    """The margin on the right is narrow, and on the left the other axis leaves room."""
    return label.extent(_NARROW)[1] <= _NARROW + 3 * _GAP


def _least_stride(labels: Sequence[Label], width: float) -> int:
    for stride in range(1, len(labels)):
        kept = labels[::stride]
        if all(label.is_clear_of(kept[:index], width) for index, label in enumerate(kept)):
            return stride
    return max(len(labels), 1)


def _placed(text: str, at: float, earlier: Sequence[Label]) -> Label | None:
    left, right = Label(text, at).extent(_NARROW)
    anchor: Anchor = "start" if left < -2 * _GAP else "end" if right > _NARROW + 2 * _GAP else "middle"
    label = Label(text, at, anchor)
    if not label.is_clear_of(earlier, _WIDE):
        return None
    on_phone = label.is_clear_of((one for one in earlier if not one.needs_width), _NARROW)
    return Label(text, at, anchor, needs_width=not on_phone)
