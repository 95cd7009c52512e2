"""Vector arithmetic. Numba takes seconds to compile these NumPy calls, so each has a loop too."""

import math

import numpy as np

from ppmp_core.arrays import Array, Counts
from ppmp_core.jit.compiling import compilable, compiled_as


def _dot(first: Array, second: Array) -> float:
    found = 0.0
    for index in range(len(first)):
        found += first[index] * second[index]
    return found


@compiled_as(_dot)
def dot(first: Array, second: Array) -> float:
    return float(first.dot(second))


@compiled_as(lambda vector: math.sqrt(dot(vector, vector)))
def norm(vector: Array) -> float:
    return math.hypot(*vector.tolist())


def _distance(first: Array, second: Array) -> float:
    found = 0.0
    for index in range(len(first)):
        found += (first[index] - second[index]) ** 2
    return math.sqrt(found)


@compiled_as(_distance)
def distance(first: Array, second: Array) -> float:
    return math.dist(first.tolist(), second.tolist())


def _total(vector: Array) -> float:
    found = 0.0
    for index in range(len(vector)):
        found += vector[index]
    return found


@compiled_as(_total)
def total(vector: Array) -> float:
    return float(vector.sum())


def _plus(first: Array, factor: float, second: Array) -> Array:
    found = np.empty(len(first))
    for index in range(len(first)):
        found[index] = first[index] + factor * second[index]
    return found


@compiled_as(_plus)
def plus(first: Array, factor: float, second: Array) -> Array:
    return first + factor * second


@compilable
def scaled(factor: float, vector: Array) -> Array:
    return factor * vector


def _between(here: Array, there: Array, fraction: float) -> Array:
    found = np.empty(len(here))
    for index in range(len(here)):
        found[index] = here[index] + fraction * (there[index] - here[index])
    return found


@compiled_as(_between)
def between(here: Array, there: Array, fraction: float) -> Array:
    return here + fraction * (there - here)


def _times_from(matrix: Array, vector: Array, origin: Array) -> Array:
    product = np.empty(len(matrix))
    for row in range(len(matrix)):
        found = 0.0
        for column in range(len(vector)):
            found += matrix[row, column] * (vector[column] - origin[column])
        product[row] = found
    return product


@compiled_as(_times_from)
def times_from(matrix: Array, vector: Array, origin: Array) -> Array:
    return matrix.dot(vector - origin)


def _times_banded(bands: Array, vector: Array) -> Array:
    product = np.zeros(len(vector))
    for back in range(len(bands)):
        later, band = product[back:], bands[back, back:]
        for index in range(len(later)):
            later[index] += band[index] * vector[index]
    return product


@compiled_as(_times_banded)
def times_banded(bands: Array, vector: Array) -> Array:
    """Element i is the sum of ``bands[k, i] * vector[i - k]``."""
    product = bands[0] * vector
    for back in range(1, len(bands)):
        product[back:] += bands[back, back:] * vector[:-back]
    return product


def _sums(values: Array, counts: Counts) -> Array:
    found, start = np.empty(len(counts)), 0
    for number in range(len(counts)):
        found[number] = total(values[start : start + counts[number]])
        start += counts[number]
    return found


@compiled_as(_sums)
def sums(values: Array, counts: Counts) -> Array:
    """Of consecutive runs of so many, none of which is empty."""
    return np.add.reduceat(values, counts.cumsum() - counts)


def _plus_repeated(vector: Array, values: Array, counts: Counts) -> Array:
    found, start = np.empty(len(vector)), 0
    for number in range(len(counts)):
        for index in range(start, start + counts[number]):
            found[index] = vector[index] + values[number]
        start += counts[number]
    return found


@compiled_as(_plus_repeated)
def plus_repeated(vector: Array, values: Array, counts: Counts) -> Array:
    return vector + values.repeat(counts)


def _squared_distances(columns: Array, point: Array) -> Array:
    squares = np.zeros(columns.shape[1])
    for axis in range(len(point)):
        row, value = columns[axis], point[axis]
        for index in range(len(row)):
            squares[index] += (row[index] - value) ** 2
    return squares


@compiled_as(_squared_distances)
def squared_distances(columns: Array, point: Array) -> Array:
    offsets = columns - point[:, None]
    return np.einsum("ij,ij->j", offsets, offsets)


def _nearest(matrices: Array, vector: Array, origins: Array) -> int:
    best, least = 0, math.inf
    for number in range(len(origins)):
        square = 0.0
        for row in range(len(vector)):
            found = 0.0
            for column in range(len(vector)):
                found += matrices[number, row, column] * (vector[column] - origins[number, column])
            square += found * found
        if square < least:
            best, least = number, square
    return best


@compiled_as(_nearest)
def nearest(matrices: Array, vector: Array, origins: Array) -> int:
    """Which pair of a square matrix and an origin gives the shortest ``times_from``."""
    products = np.einsum("ijk,ik->ij", matrices, vector - origins)
    return int(np.einsum("ij,ij->i", products, products).argmin())


def _joined(first: Array, second: Array) -> Array:
    both = np.empty(len(first) + len(second))
    for index in range(len(both)):
        both[index] = first[index] if index < len(first) else second[index - len(first)]
    return both


@compiled_as(_joined)
def joined(first: Array, second: Array) -> Array:
    return np.concatenate((first, second))
