"""Geometry on the plane and on the globe, behind one interface.

On the globe a point is a unit vector and a length is an angle, so no meridian or pole is special. An offset
lies in the tangent plane at its start, and is as long as the great circle to its end. A chord is the straight
line between two points, and an arc the way along the surface. On the plane they are the same.
"""

import numpy as np
from scipy.spatial.distance import cdist

from cflp_xl.model.arrays import Floats
from cflp_xl.places.globe import on_sphere


def norms(vectors: Floats) -> Floats:
    """Return the length of each row."""
    return np.sqrt(np.einsum("ij,ij->i", vectors, vectors))


class Plane:
    """Euclidean geometry. Every array has a row for each point or offset."""

    def points(self, coordinates: Floats) -> Floats:
        """Convert a planner's coordinates into points of this space."""
        return np.array(coordinates)

    def coordinates(self, points: Floats) -> Floats:
        """Convert points of this space back into coordinates."""
        return np.array(points)

    def chords(self, starts: Floats, ends: Floats) -> Floats:
        """Return the chord from every start to every end. Chords rank as lengths do, and are quicker."""
        return cdist(starts, ends)

    def arcs(self, chords: Floats) -> Floats:
        """Convert chords into lengths along the surface."""
        return chords

    def chord(self, length: float) -> float:
        """Convert one length along the surface into a chord."""
        return length

    def lengths(self, starts: Floats, ends: Floats) -> Floats:
        """Return the length from every start (a row) to every end (a column)."""
        return self.arcs(self.chords(starts, ends))

    def offsets(self, starts: Floats, ends: Floats) -> Floats:
        """Return the offset that leads from each start to its own end."""
        return ends - starts

    def moved(self, starts: Floats, offsets: Floats) -> Floats:
        """Return where each start ends up after its offset."""
        return starts + offsets

    def turned(self, starts: Floats, offsets: Floats) -> Floats:
        """Return the offsets, turned a quarter turn to the left."""
        return offsets[:, ::-1] * [-1, 1]

    def heading(self, start: Floats) -> Floats:
        """Return an offset of length 1, in any direction, from the one point in `start`."""
        return np.array([[1.0, 0.0]])

    def other_leg(self, hypotenuse: float, legs: Floats) -> Floats:
        """Return the third side of each right triangle with this hypotenuse and one of `legs`."""
        return np.sqrt(np.maximum(hypotenuse**2 - legs**2, 0))


class Globe(Plane):
    """Geometry on the unit sphere. The methods mean what they do in `Plane`."""

    def points(self, coordinates: Floats) -> Floats:
        return on_sphere(coordinates[:, 1], coordinates[:, 0])

    def coordinates(self, points: Floats) -> Floats:
        x, y, z = points.T
        return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))

    def arcs(self, chords: Floats) -> Floats:
        return 2 * np.arcsin(np.minimum(chords / 2, 1))

    def chord(self, length: float) -> float:
        return 2 * float(np.sin(length / 2)) if length < np.pi else np.inf

    def offsets(self, starts: Floats, ends: Floats) -> Floats:
        chords = ends - starts
        lengths = norms(chords)
        tangent = chords + starts * (lengths**2 / 2)[:, None]
        return tangent * (self.arcs(lengths) / np.maximum(norms(tangent), 1e-300))[:, None]

    def moved(self, starts: Floats, offsets: Floats) -> Floats:
        angles = norms(offsets)[:, None]
        ends = starts * np.cos(angles) + offsets * np.sinc(angles / np.pi)
        return ends / norms(ends)[:, None]

    def turned(self, starts: Floats, offsets: Floats) -> Floats:
        return np.cross(starts, offsets)

    def heading(self, start: Floats) -> Floats:
        tangent = np.cross(start, np.eye(3)[np.abs(start).argmin()])
        return tangent / norms(tangent)[:, None]

    def other_leg(self, hypotenuse: float, legs: Floats) -> Floats:
        sines = np.sin((hypotenuse + legs) / 2) * np.sin((hypotenuse - legs) / 2) / np.cos(legs)
        return 2 * np.arcsin(np.sqrt(np.clip(sines, 0, 1)))
