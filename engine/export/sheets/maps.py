"""The two maps of a project sheet: a locator that all sheets share, and a close-up."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...core.problem import Labels
from ...presentation import wording
from ...presentation.geometry import MapGeometry
from ...runtime.arrays import Floats, Ints, Shapes, Texts
from ...runtime.geodata import shapely
from ...runtime.memo import cached_property
from ...runtime.stopping import checkpoint
from ..templating import render

CLOSE_UP, LOCATOR = np.array([1000, 760]), np.array([400, 400])
"""In units of half a pixel, so that whole numbers are fine enough."""
_KM_PER_DEGREE = 111.2
_LEAST_DEGREES = 0.012
_MOST_LINES, _MOST_NAMES, _MOST_NUMBERS = 2_500, 7, 25
_MOST_OTHER_LINES, _MOST_NEIGHBOURS = 300, 60
"""What a close-up shows of its project's surroundings, however dense they are."""
_NEAREST = 8
_LETTER, _LINE = 10.5, 26
_LANDMARKS = ("station", "hospital", "mouth")


class Frame(NamedTuple):
    """From longitude and latitude to a picture with north at the top."""

    centre: Floats
    scale: Floats
    size: Ints

    @classmethod
    def around(
        cls, points: Floats, size: Ints, margin: float, least: float = _LEAST_DEGREES
    ) -> Frame:
        low, high = points.min(axis=0), points.max(axis=0)
        stretch = np.array([np.cos(np.radians((low[1] + high[1]) / 2)), -1])
        extent = np.maximum(np.abs((high - low) * stretch), least)
        return cls((low + high) / 2, stretch * ((size - 2 * margin) / extent).min(), size)

    def place(self, lon_lat: Floats) -> Floats:
        return (lon_lat - self.centre) * self.scale + self.size / 2

    def corners(self) -> Floats:
        """North-west and south-east, in degrees."""
        return self.centre + np.array([[-0.5], [0.5]]) * self.size / self.scale

    def drawn(self, lines: Shapes) -> Shapes:
        return shapely.clip_by_rect(shapely.transform(lines, self.place), -5, -5, *self.size + 5)


@dataclass(frozen=True, eq=False)
class SheetMaps:
    geometry: MapGeometry
    labels: Labels
    projects: Ints
    """Their rows, in the order of the sheets."""
    site_count: int
    has_streams: bool

    @cached_property
    def _points(self) -> Floats:
        return self.geometry.lon_lat

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.geometry.lines)

    @cached_property
    def _kinds(self) -> Texts:
        return self.geometry.points["kind"].to_numpy(object)

    @cached_property
    def _point_tree(self) -> shapely.STRtree:
        is_placed = np.isfinite(self._points).all(axis=1)
        return shapely.STRtree(np.where(is_placed, shapely.points(self._points), None))

    @cached_property
    def _sheet(self) -> Ints:
        """By point, the number of its sheet, or 0."""
        numbers = np.zeros(len(self._points), np.int64)
        numbers[self.projects] = np.arange(len(self.projects)) + 1
        return numbers

    def _points_in(self, corners: Floats) -> Ints:
        return np.sort(self._point_tree.query(shapely.box(*corners.ravel())))

    @cached_property
    def _whole(self) -> Frame:
        boxes = shapely.bounds(self.geometry.lines).reshape(-1, 2)
        every = np.r_[self._points, boxes]
        return Frame.around(every[np.isfinite(every).all(axis=1)], LOCATOR, 22)

    def shared_locator(self) -> str:
        """The largest lines and all the projects, drawn once for every sheet to point to."""
        geometry, frame = self.geometry, self._whole
        lines = np.argsort(-geometry.line_width, kind="stable")[: 2 * _MOST_LINES]
        dots = self._points[: 0 if len(lines) else _MOST_LINES]
        return render(
            "locator.svg",
            strokes=self._strokes(frame, lines, np.zeros(len(lines), int), 0.4),
            dots=_dots(frame.place(dots)),
            projects=_dots(np.unique(frame.place(self._points[self.projects]).round(), axis=0)),
        )

    def of(
        self, row: int, opened: Ints, tones_of: Callable[[Ints], Ints], work: Any
    ) -> dict[str, Any]:
        """What a sheet's template draws. `opened` and `tones_of` are those of its story, and
        `work` is the project's own line, or None."""
        checkpoint()
        geometry, spot = self.geometry, self._points[row]
        if work is None:
            frame = Frame.around(self._to_show(row, opened), CLOSE_UP, 60)
        else:
            frame = Frame.around(shapely.get_coordinates(work), CLOSE_UP, 150, _LEAST_DEGREES / 5)
        lines = self._tree.query(shapely.box(*frame.corners().ravel()))
        lines = lines[np.lexsort((lines, -geometry.line_width[lines]))]
        tones = tones_of(lines)
        # Only streams have an order of size, by which the least can be left out.
        most = _MOST_OTHER_LINES if self.has_streams else _MOST_LINES
        shown = np.concatenate(
            [
                np.flatnonzero(tones == tone)[:count]
                for tone, count in enumerate((most, most, _MOST_LINES))
            ]
        )
        lines, tones = lines[shown], tones[shown]
        here, corners = frame.place(spot).round(), self._whole.place(frame.corners()).round()
        labels = _Labels([(here[0] - 24, here[1] - 24, here[0] + 24, here[1] + 24)])
        is_true = geometry.style != "schematic"
        return {
            "strokes": self._strokes(frame, lines, tones, 1.0),
            "here": here,
            "work": "" if work is None else _path(frame.drawn(np.array([work]))),
            **self._neighbours(frame, row, labels),
            "names": self._names(frame, lines, tones, labels),
            "scale_bar": self._scale_bar(frame, 260) if is_true else None,
            "locator_bar": self._scale_bar(self._whole, 130) if is_true else None,
            "located": self._whole.place(spot).round(),
            "window": [*corners[0], *(corners[1] - corners[0])],
        }

    def _to_show(self, row: int, opened: Ints) -> Floats:
        """The project with what it opens or, if it opens no lines, with its nearest neighbours."""
        spot, square = self._points[row], np.array([[-1], [1]])
        if len(opened):
            return np.r_[[spot], shapely.bounds(self.geometry.lines[opened]).reshape(-1, 2)]
        for reach in _LEAST_DEGREES * 2.0 ** np.arange(17):
            near = self._points_in(spot + square * reach)
            if len(near := near[near < self.site_count]) > _NEAREST:
                break
        away = np.sort(np.abs(self._points[near] - spot).max(axis=1))[: _NEAREST + 1]
        return spot + square * away.max(initial=0)

    def _strokes(
        self, frame: Frame, lines: Ints, tones: Ints, thickness: float
    ) -> list[tuple[int, float, str]]:
        drawn = frame.drawn(self.geometry.lines[lines])
        looks = np.c_[tones, np.rint(self.geometry.line_width[lines] / 1.5).astype(int)]
        return [
            (
                tone,
                round((1.6 + 1.1 * width + 0.7 * tone) * thickness, 1),
                _path(drawn[(looks == (tone, width)).all(axis=1)]),
            )
            for tone, width in np.unique(looks, axis=0).tolist()
        ]

    def _neighbours(self, frame: Frame, row: int, labels: _Labels) -> dict[str, Any]:
        rows = self._points_in(frame.corners())
        spots = frame.place(self._points[rows]).round()
        away = np.hypot(*(spots - frame.place(self._points[row]).round()).T)
        seen = np.flatnonzero(((spots > 0) & (spots < CLOSE_UP)).all(axis=1) & (rows != row))
        seen = seen[np.argsort(away[seen], kind="stable")]
        rows, spots = rows[seen], spots[seen]
        kinds, sheet = self._kinds[rows], self._sheet[rows]
        is_landmark = np.isin(kinds, _LANDMARKS) & (sheet == 0)
        is_other = ~is_landmark & (rows < self.site_count) & (sheet == 0)
        dams, others = (spots[is_other & each] for each in (kinds == "dam", kinds != "dam"))
        projects = np.flatnonzero(sheet)[:_MOST_NEIGHBOURS]
        projects = projects[np.argsort(sheet[projects], kind="stable")]
        numbers = [
            (spots[at, 0] + 12, spots[at, 1] - 8, str(sheet[at])) for at in projects[:_MOST_NUMBERS]
        ]
        return {
            "dams": _dots(dams[:_MOST_NEIGHBOURS]),
            "others": _dots(others[:_MOST_NEIGHBOURS]),
            "is_crowded": max(len(dams), len(others)) > _MOST_NEIGHBOURS,
            "projects": _dots(spots[projects]),
            "has_more_projects": np.count_nonzero(sheet) > _MOST_NEIGHBOURS,
            "numbers": [each for each in numbers if labels.fit(*each)],
            "landmarks": [
                (*spots[at], kinds[at])
                for at in np.flatnonzero(is_landmark)[:_MOST_NAMES]
                if labels.fit(spots[at, 0] + 10, spots[at, 1] + 6, kinds[at])
            ],
        }

    def _names(
        self, frame: Frame, lines: Ints, tones: Ints, labels: _Labels
    ) -> list[tuple[float, float, str]]:
        """The names of the lines that show most, those of what is opened first."""
        is_named = self.geometry.line_name[lines] != ""
        names, inverse = np.unique(self.geometry.line_name[lines[is_named]], return_inverse=True)
        drawn = frame.drawn(self.geometry.lines[lines[is_named]])
        length = shapely.length(drawn)
        weight = np.bincount(inverse, length * (1 + 2 * tones[is_named]), len(names))
        placed = []
        for name in np.argsort(-weight, kind="stable")[:_MOST_NAMES]:
            pieces = np.flatnonzero((inverse == name) & (length > 0))
            longest = drawn[pieces[np.argsort(-length[pieces], kind="stable")[:4], None]]
            middles = shapely.line_interpolate_point(longest, [0.5, 0.2, 0.8], normalized=True)
            text = str(names[name])[:40]
            spots = ((x + 8, y - 8, text) for x, y in shapely.get_coordinates(middles).round())
            placed += [spot for spot in [next((s for s in spots if labels.fit(*s)), None)] if spot]
        return placed

    def _scale_bar(self, frame: Frame, longest: int) -> tuple[int, str]:
        per_unit = abs(frame.scale[1]) / _KM_PER_DEGREE * self.labels.km_per_unit
        power = 10.0 ** np.floor(np.log10(longest / per_unit))
        length = max(digit * power for digit in (1, 2, 5) if digit * power * per_unit <= longest)
        return round(length * per_unit), f"{wording.rounded(length)} {self.labels.length_unit}"


@dataclass
class _Labels:
    """Keeps a close-up's words apart, and inside its frame."""

    taken: list[tuple[float, float, float, float]]

    def fit(self, x: float, y: float, text: str) -> bool:
        """Whether there is room for this text. If so, the room is taken."""
        left, top, right, bottom = box = (x, y - _LINE + 6, x + _LETTER * len(text), y + 6)
        is_inside = left > 0 and top > 0 and right < CLOSE_UP[0] - 50 and bottom < CLOSE_UP[1] - 50
        if not is_inside or any(
            left < r and right > l and top < b and bottom > t
            for l, t, r, b in self.taken  # noqa: E741
        ):
            return False
        self.taken.append(box)
        return True


def _path(lines: Shapes) -> str:
    """Joined end to end, thinned, and written as whole steps, which keeps a file small."""
    parts = shapely.get_parts(lines)
    parts = parts[shapely.length(parts) > 0]
    if not len(parts):
        return ""
    joined = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(parts)))
    points, line = shapely.get_coordinates(shapely.simplify(joined, 1.2), return_index=True)
    steps = np.diff(points.round().astype(int), axis=0, prepend=0).tolist()
    starts = (np.diff(line, prepend=-1) > 0).tolist()
    words = (f"{'m' if new else ' '}{x} {y}" for new, (x, y) in zip(starts, steps, strict=True))
    return "".join(words).replace(" -", "-")


def _dots(spots: Floats) -> str:
    """Lines of no length, which a stroke's caps turn into circles or squares."""
    spots = spots[np.isfinite(spots).all(axis=1)]
    return "".join(f"M{x:.0f} {y:.0f}h.1" for x, y in spots.tolist())
