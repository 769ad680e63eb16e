"""The compiled loops of `CondensedSystem`. Each number in them is the lanes of a group."""

import math
from typing import Any

from railshake.fd.arrays import Indices, Vector
from railshake.fd.blocks.groups import gather, is_zero, scatter
from railshake.fd.compiled import compiled, inner, unsigned
from railshake.fd.frontal.tiles import TILE, subtract_products
from railshake.fd.lanes import LANES, in_lanes, total

_Matrices = tuple[Indices, Indices, Vector]  # the layout of `GroupedMatrices`


@compiled
def condense(
    due: tuple[Indices, Indices, Vector],
    given: tuple[_Matrices, ...],
    added: tuple[Indices, Vector, float],
    apart: tuple[Indices, Indices, Vector],
    results: tuple[Vector, Vector, Vector],
    room: tuple[Vector, Vector, Vector, Vector],
) -> bool:
    """U, U'^-1 Q and Q' M^-1 Q of some groups: the first n steps of factorising [M, Q; Q', 0]."""
    groups, blocks, scales = due
    hessian, basis, equalities = given
    triangles, couplings, condensed = in_lanes(results[0]), in_lanes(results[1]), results[2]
    floats, matrix = room[0], in_lanes(room[0])
    flat = in_lanes(room[3]), len(floats)
    width, forces = room[2].shape[1] // LANES, condensed.shape[1]
    for group in groups:
        for i in range(width):
            for j in range(unsigned(i), unsigned(width)):
                matrix[i, j] = 0.0
        for entry in range(len(hessian[0])):
            value = in_lanes(scales)[group, 0] * in_lanes(hessian[2])[group, entry]
            matrix[hessian[0][entry], hessian[1][entry]] = value
        _add_stiffness(floats, basis, group, blocks[group], added, room[1], room[2])
        for i in range(width):
            _subtract_earlier_rows(flat, i, i, width, i)
            shrink = 1.0 / math.sqrt(matrix[i, i])
            if not total(shrink) < math.inf:
                return False
            for j in range(unsigned(i), unsigned(width)):
                matrix[i, j] *= shrink
        for row in range(apart[0][group], apart[0][group + 1]):
            _rotate_in(floats, apart[1][row], apart[2][row])

        for i in range(width + forces):
            for j in range(unsigned(width), unsigned(width + forces + TILE)):
                matrix[i, j] = 0.0
        for entry in range(len(equalities[0])):
            column = unsigned(width + equalities[1][entry])
            matrix[equalities[0][entry], column] = in_lanes(equalities[2])[group, entry]
        kept = 0
        for i in range(width):
            _subtract_earlier_rows(flat, i, width, width + forces, i)
            matrix[i, i] = 1.0 / matrix[i, i]
            for j in range(unsigned(i), unsigned(width)):
                triangles[group, unsigned(kept)] = matrix[i, j]
                kept += 1
            for j in range(forces):
                matrix[i, unsigned(width + j)] *= matrix[i, i]
                couplings[group, unsigned(i * forces + j)] = matrix[i, unsigned(width + j)]
        for i in range(forces):
            _subtract_earlier_rows(flat, width + i, width + i, width + forces, width)
            for lane in range(LANES - 1, -1, -1):  # as in `scatter`
                for j in range(unsigned(i), unsigned(forces)):
                    place = unsigned(LANES * (width + j) + lane)
                    condensed[unsigned(blocks[group, lane]), i, j] = -floats[width + i, place]
    return True


@inner
def _subtract_earlier_rows(
    flat: tuple[Any, int], row: int, start: int, end: int, count: int
) -> None:
    """A step of Cholesky's method, on the columns from `start` to at least `end`."""
    items, stride = flat
    for column in range(start, end, TILE):
        target = items, row * stride + column, 1
        subtract_products(target, (items, column, 1, stride), (row, stride), count)


@inner
def _add_stiffness(
    floats: Vector,
    basis: _Matrices,
    group: int,
    blocks: Indices,
    added: tuple[Indices, Vector, float],
    term_floats: Vector,
    product_floats: Vector,
) -> None:
    """Add B' S B of each check point to the upper triangle."""
    term_of, terms, scale = added
    rows, columns, entries = basis[0], basis[1], in_lanes(basis[2])
    matrix, term, product = in_lanes(floats), in_lanes(term_floats), in_lanes(product_floats)
    (depth, width), end = product.shape, 0
    for point in range(term_of.shape[1]):
        start, held = end, False
        while end < len(rows) and rows[end] < (point + 1) * depth:
            end += 1
        for lane in range(LANES):
            index, place = term_of[blocks[lane], point], 0
            held |= index >= 0
            for i in range(depth):
                for j in range(i, depth):
                    value = scale * terms[unsigned(index), unsigned(place)] if index >= 0 else 0.0
                    term_floats[i, unsigned(LANES * j + lane)] = value
                    place += 1
        if not held:
            continue
        for i in range(depth):
            for j in range(i):
                term[i, j] = term[j, i]
            for j in range(width):
                product[i, j] = 0.0
        for entry in range(unsigned(start), unsigned(end)):
            component, value = unsigned(rows[entry] - point * depth), entries[group, entry]
            for i in range(depth):
                product[i, columns[entry]] += term[component, i] * value
        for entry in range(unsigned(start), unsigned(end)):
            component, value = unsigned(rows[entry] - point * depth), entries[group, entry]
            for j in range(unsigned(columns[entry]), unsigned(width)):
                matrix[columns[entry], j] += value * product[component, j]


@inner
def _rotate_in(floats: Vector, lane: int, row: Vector) -> None:
    """Add row' row to U' U in one lane. Givens rotations bear twice the spread that a sum would."""
    for i in range(len(row)):
        diagonal = floats[i, LANES * i + lane]
        length = math.sqrt(diagonal**2 + row[i] ** 2)
        cos, sin = diagonal / length, row[i] / length
        for j in range(unsigned(i), unsigned(len(row))):
            place = unsigned(LANES * j + lane)
            upper, lower = floats[i, place], row[j]
            floats[i, place], row[j] = cos * upper + sin * lower, cos * lower - sin * upper


@compiled
def substitute(
    places: tuple[Indices, Indices],
    panels: tuple[Vector, Vector],
    values: tuple[Vector, Vector],
    room: tuple[Vector, Vector],
    forward: bool,
) -> None:
    """In place on x (m, n) and y: solve with the panels' transposes, or with the panels.

    The triangles hold the inverses of their diagonals.
    """
    (blocks, equations), (x, y) = places, values
    triangles, couplings = in_lanes(panels[0]), in_lanes(panels[1])
    own, shared = in_lanes(room[0]), in_lanes(room[1])
    width, forces = len(own), len(shared)
    for turn in range(len(blocks)):
        # Memory is read in one direction throughout, so that the processor can foresee it.
        group = turn if forward else len(blocks) - 1 - turn
        gather(x, blocks[group], room[0])
        if forward and is_zero(room[0]):
            continue
        for j in range(len(room[1])):
            room[1][j] = 0.0 if forward else y[equations[group, j]]
        for step in range(width):
            i = step if forward else width - 1 - step
            row = i * width - i * (i + 1) // 2
            if forward:
                own[i] = known = own[i] * triangles[group, row + i]
                for j in range(i + 1, width):
                    own[unsigned(j)] -= known * triangles[group, unsigned(row + j)]
                for j in range(forces):
                    shared[j] -= known * couplings[group, unsigned(i * forces + j)]
            else:
                rest = own[i]
                for j in range(forces - 1, -1, -1):
                    rest -= couplings[group, unsigned(i * forces + j)] * shared[unsigned(j)]
                for j in range(width - 1, i, -1):
                    rest -= triangles[group, unsigned(row + j)] * own[unsigned(j)]
                own[i] = rest * triangles[group, row + i]
        for j in range(len(room[1]) if forward else 0):
            y[equations[group, j]] += room[1][j]
        scatter(room[0], blocks[group], x)
