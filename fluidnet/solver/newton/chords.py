"""Far from the answer, aims Newton's step along a chord of each flow law, in place of its tangent.

On a square law the tangent overshoots a thousandfold from rest, and on a square root it swings from
side to side without end. The chord joins the two points of the law that have the present flow and
the present drive. It lands on the answer if either is right, and tends to the tangent.
"""

import math

import numpy as np

from fluidnet.compiling.memory import Floats, Indices
from fluidnet.compiling.structs import Struct, native
from fluidnet.elements.contract.fields import DRIVE, FLOW, LOSS
from fluidnet.solver.system.jacobian import Jacobian
from fluidnet.solver.system.loops import Loops
from fluidnet.solver.system.scales import Scales
from fluidnet.solver.system.system import System

_NEAR = 0.02  # a law that is met to this share keeps its tangent
_CHOKED = 1e-4  # in place of no slope in the back pressure, whose rounding could have either sign
_STRAIGHT = 10.0  # times its scale: the most flow to which a law is trusted to stay straight


def _of_loss(flow: float, drive: float, loss: float, slope: float, scale: float) -> float:
    """The slope in the flow, where the equation is drive - loss(flow)."""
    if not (slope > 0.0 and abs(drive - loss) > _NEAR * abs(loss)):
        return slope
    aim, power = flow + (drive - loss) / slope, 1.0
    if loss * flow > 0.0:
        power = max(slope * flow / loss, 1.0)
        aim = math.copysign(flow, drive) * abs(drive / loss) ** (1.0 / power)
    most = max(abs(flow), _STRAIGHT * scale)
    if abs(aim) > most and power < 2.0:
        aim = math.copysign(most, aim) * (abs(aim) / most) ** (0.5 * power)
    return (drive - loss) / (aim - flow) if (drive - loss) * (aim - flow) > 0.0 else slope


def _of_law(flow: float, drive: float, law: float, slope: float) -> float:
    """The slope in a pressure, where the equation is law(drive) - flow."""
    if not (law * drive > 0.0 and -1e3 < flow / law < 1e3 and abs(flow / law - 1.0) > _NEAR):
        return slope
    share, power = flow / law, min(max(abs(slope) * drive / law, 0.5), 1.0)
    chord = (1.0 - share) / (1.0 - math.copysign(abs(share) ** (1.0 / power), share))
    return slope * chord / power


class Chords(Struct):
    """Knows where each flow's drive is kept, and its loss if it has one."""

    _loops: Loops
    _jacobian: Jacobian
    _scales: Scales
    _drives: Indices
    _losses: Indices
    _any: bool

    def __init__(self, system: System, jacobian: Jacobian, scales: Scales) -> None:
        self._loops, self._jacobian, self._scales = system.loops, jacobian, scales
        self._drives, self._losses = both = np.full((2, system.size + 1), -1)
        for row, role in zip(both, (DRIVE, LOSS), strict=True):
            owners, places, _ = system.acting_as(role)
            row[system.unknowns_of(owners, FLOW)] = places
        self._any = bool((both >= 0).any())

    @native
    def bend(self, x: Floats, alpha: float) -> None:
        """Turn the tangents just taken at x into chords."""
        jacobian, scales, slopes = self._jacobian, self._scales, self._jacobian.slopes
        data, values = self._loops.data, self._loops.values
        for k in range(len(slopes) if self._any else 0):
            row, column = jacobian.targets[k], jacobian.columns[k]
            if row >= len(x) or self._drives[row] < 0:
                continue
            if self._losses[row] >= 0:
                if column == row and alpha * scales.terms[len(x) + row] == 0.0:
                    loss, scale = data[self._losses[row]], scales.unknowns[row]
                    slopes[k] = -_of_loss(x[row], values[row] + loss, loss, -slopes[k], scale)
                elif scales.pressure[column] and abs(slopes[k]) < _CHOKED:
                    slopes[k] = -math.copysign(_CHOKED, x[row])
            elif scales.pressure[column] and abs(jacobian.own[row] + 1.0) < 1e-4:
                drive = data[self._drives[row]]
                slopes[k] = _of_law(x[row], drive, values[row] + x[row], slopes[k])
