"""Adds up the damage and wear of all the traffic, across the head."""

from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, Self

import numpy as np

from railshake.case.life import Life
from railshake.core.arrays import Floats
from railshake.profile import Section
from railshake.rail.life import laws as law
from railshake.rail.life.standing import constants
from railshake.rail.life.summary import NEWTONS_IN_MGT, Grinding, LifeSummary, Span, Winner, Zone
from railshake.rail.model.fleet import Fleet

if TYPE_CHECKING:
    from railshake.rail.rolled.analysis import RollingFindings

_STEP = 0.1  # mm along the outline
_ENDLESS = 1e10  # axles: far more than any rail meets
_RIPPLE = 0.01  # of the greatest ratchet strain: less is what smoothing leaves in elastic steel
_NARROWEST_ZONE = 1.0  # mm


@dataclass(frozen=True, eq=False)
class Ratcheting:
    """The shear strain a pass, `rates` (k, d), under `arcs` (k,) at `depths` (d,) in mm."""

    arcs: Floats
    depths: Floats
    rates: Floats

    @classmethod
    def of(cls, rolling: "RollingFindings | None") -> Self | None:
        """None unless the rail was rolled, and ratchets."""
        if rolling is None or rolling.summary.state != "ratcheting":
            return None
        curves = rolling.curves
        rates = curves["ratchet"] * (curves["ratchet"] > _RIPPLE * curves["ratchet"].max())
        # In simple shear, the engineering strain is root three times the equivalent one.
        return cls(curves["surface"][:, 0], curves["depths"], np.sqrt(3) * rates)


def rail_life(
    fleet: Fleet, section: Section, laws: Life | None, ratcheting: Ratcheting | None = None
) -> tuple[LifeSummary | None, dict[str, Floats]]:
    """The summary, and curves against `arcs`, each for one axle. Nothing if no law applies.

    The curves are the shares of the life to a crack that T-gamma and ratcheting use, `damage` and
    `exhaustion`; the `wear` in mm; and the `winner`: 1 for cracks, -1 for wear and 0 for neither.
    """
    if not (ratcheting or any(placed.contact.creep for placed in fleet.placements)):
        return None, {}
    laws = laws or Life()
    arcs = np.arange(*section.head, _STEP)
    damage, wear = _damage_and_wear(fleet, arcs, laws)
    at_rest, exhaustion, saving = _exhaustion(ratcheting, arcs, wear, laws)
    cracking, wearing = np.maximum(damage, exhaustion), wear / laws.wear_limit
    winner = np.sign(cracking - wearing) * (np.maximum(cracking, wearing) > 1 / _ENDLESS)

    x = section.point_at(arcs)[:, 0]
    mean_load = sum(placed.share * fleet.wheels[placed.wheel].load for placed in fleet.placements)
    axle_load = laws.axle_load or 2 * mean_load
    mgt = axle_load / NEWTONS_IN_MGT

    def life(used: Floats) -> Span | None:
        if used.max() <= 1 / _ENDLESS:
            return None
        axles = 1 / used.max()
        return Span(axles=axles, mgt=axles * mgt, position=round(x[used.argmax()], 1) + 0.0)

    crack_life, grinding = life(cracking * (winner > 0)), None
    if crack_life and (interval := life(cracking * (winner > 0) / laws.grind_at)):
        # Grinding comes in steps, so it must take more than a steady wear would have to.
        against_ratcheting = (saving - wear) / (1 - laws.grind_at)
        needed = np.maximum(laws.crack_depth * damage, against_ratcheting)[winner > 0]
        grinding = Grinding(interval=interval, depth=interval.axles * needed.max())
    summary = LifeSummary(
        winner=_named(winner[np.maximum(cracking, wearing).argmax()]),
        crack_life=crack_life,
        wear_life=life(wearing),
        t_gamma_life=life(damage),
        ratchet_life=life(at_rest),
        wear_rate=wear.max() / mgt,
        worn_area=wear.sum() * _STEP / mgt,
        grinding=grinding,
        zones=_zones(x, winner),
        axle_load=axle_load,
        share_without_creep=sum(p.share for p in fleet.placements if not p.contact.creep),
        constants=constants(laws),
    )
    curves = {"damage": damage, "exhaustion": exhaustion, "wear": wear, "winner": winner}
    return summary, {"arcs": arcs, **curves}


def _damage_and_wear(fleet: Fleet, arcs: Floats, laws: Life) -> tuple[Floats, Floats]:
    """Damage is greatest under the peak pressure, and wear goes where the work is done."""
    damage, wear = np.zeros((2, len(arcs)))
    edges = np.append(arcs, arcs[-1] + _STEP) - _STEP / 2
    for placed in fleet.placements:
        for patch, creep in zip(placed.contact.patches, placed.contact.creep, strict=False):
            if not creep.t_gamma:
                continue
            peaks = creep.pressure.max(axis=1)
            spread = np.interp(arcs, creep.arcs, peaks, left=0, right=0)
            damage += placed.share * law.crack_damage(creep.t_gamma, laws) * spread / spread.max()
            rims = patch.arc + patch.half_width * np.linspace(-1, 1, len(creep.arcs) + 1)
            done = np.interp(edges, rims, np.append(0, np.cumsum(creep.work))) / creep.t_gamma
            worn = law.worn_area(creep.t_gamma, patch.area, laws)
            wear += placed.share * worn * np.diff(done) / _STEP
    return damage, wear


def _exhaustion(ratcheting: Ratcheting | None, arcs: Floats, wear: Floats, laws: Life) -> Floats:
    """(3, n) the share of the life that a pass uses, without and with wear; and the saving wear."""
    if ratcheting is None:
        return np.zeros((3, len(arcs)))
    depths = ratcheting.depths
    columns = [np.interp(arcs, ratcheting.arcs, each, 0, 0) for each in ratcheting.rates.T]
    rates = np.column_stack(columns)
    passes = [
        law.passes_to_exhaustion(below, depths, worn, laws)
        for below, worn in zip(rates, wear, strict=True)
    ]
    at_rest = rates.max(axis=1) / laws.critical_strain
    return np.array([at_rest, 1 / np.array(passes), law.saving_wear(rates, depths, laws)])


def _named(winner: float) -> Winner | None:
    return "cracks" if winner > 0 else "wear" if winner < 0 else None


def _zones(x: Floats, winner: Floats) -> tuple[Zone, ...]:
    zones = []
    for name, group in groupby(range(len(x)), lambda index: _named(float(winner[index]))):
        run = list(group)
        if name and len(run) * _STEP >= _NARROWEST_ZONE:
            zones.append(Zone(x=(round(x[run[0]], 1), round(x[run[-1]], 1)), winner=name))
    return tuple(zones)
