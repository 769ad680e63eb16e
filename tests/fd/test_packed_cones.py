"""The compiled algebra of cones, against its definitions and against the plain one."""

import numpy as np
import pytest

from railshake.fd.newton.cones import Cones, Scaling
from railshake.fd.newton.packed_cones import PackedCones, PackedScaling


def vectors(random, depth, count, inside):
    entries = random.normal(size=(1 + depth, count))
    if inside:
        entries[0] = np.linalg.norm(entries[1:], axis=0) * (1 + 10 ** random.uniform(-4, 1, count))
    return PackedCones.of(entries)


def plain(cones):
    return Cones(cones.head, cones.tail.ravel(), np.tile(np.arange(cones.count), len(cones.tail)))


def same(packed, other):
    ours, theirs = np.append(packed.head, packed.tail), np.append(other.head, other.tail)
    return ours == pytest.approx(theirs, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize(("depth", "count"), [(1, 1), (3, 8), (5, 21)])
def test_a_step_is_the_same_in_both_layouts(depth, count):
    random = np.random.default_rng(count)
    slack, dual, change = (vectors(random, depth, count, inside) for inside in (True, True, False))
    packed, usual = PackedScaling(slack, dual), Scaling(plain(slack), plain(dual))

    # W^-2 takes the slacks to the duals.
    assert packed.relieve(dual, slack).entries == pytest.approx(0, abs=1e-8)
    assert same(packed.relieve(dual, change), usual.relieve(plain(dual), plain(change)))
    (room, bend), (usual_room, usual_bend) = packed.predict(change), usual.predict(plain(change))
    assert room == pytest.approx(usual_room)
    assert same(packed.aim(0.3, bend, 0.5), usual.aim(0.3, usual_bend, 0.5))
    assert same(packed.aim(0.3, bend, 0.0), slack.centred(0.3))
    assert slack.gap_to(slack.centred(0.3)) == pytest.approx(0.3 * count)


def test_the_step_to_the_boundary_ends_on_the_first_wall():
    random = np.random.default_rng(0)
    start, direction = (vectors(random, 4, 13, inside) for inside in (True, False))
    end = start.moved(direction, start.step_to_boundary(direction))
    assert np.min(end.head - np.linalg.norm(end.tail, axis=0)) == pytest.approx(0, abs=1e-10)
    assert start.step_to_boundary(vectors(random, 4, 13, inside=True)) == np.inf
