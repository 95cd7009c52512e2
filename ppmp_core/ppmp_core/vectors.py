"""Small vectors' arithmetic. For these few, NumPy and the compiler are each fast in another way."""

import math

import numpy as np

from ppmp_core.arrays import Array, Counts
from ppmp_core.compiling import SOURCES


def dot(first: Array, second: Array) -> float:
    return float(first.dot(second))


def norm(vector: Array) -> float:
    return math.hypot(*vector.tolist())


def distance(first: Array, second: Array) -> float:
    return math.dist(first.tolist(), second.tolist())


def times(matrix: Array, vector: Array) -> Array:
    return matrix.dot(vector)


def times_from(matrix: Array, vector: Array, origin: Array) -> Array:
    return matrix.dot(vector - origin)


def times_banded(bands: Array, vector: Array) -> Array:
    """Element i is the sum of ``bands[k, i] * vector[i - k]``."""
    product = bands[0] * vector
    for back in range(1, len(bands)):
        product[back:] += bands[back, back:] * vector[:-back]
    return product


def sums(values: Array, counts: Counts) -> Array:
    """Of consecutive runs of so many, none of which is empty."""
    return np.add.reduceat(values, counts.cumsum() - counts)


def repeated(values: Array, counts: Counts) -> Array:
    return values.repeat(counts)


def squared_distances(rows: Array, point: Array) -> Array:
    offsets = rows - point
    return np.einsum("ij,ij->i", offsets, offsets)


def squared_misses(matrices: Array, vector: Array, goals: Array) -> Array:
    """For each matrix, the squared distance from its product with the vector to its goal."""
    misses = matrices.reshape(goals.size, -1).dot(vector).reshape(goals.shape) - goals
    return np.einsum("ij,ij->i", misses, misses)


def joined(first: Array, second: Array) -> Array:
    return np.concatenate((first, second))


def _dot(first: Array, second: Array) -> float:
    total = 0.0
    for index in range(len(first)):
        total += first[index] * second[index]
    return total


def _norm(vector: Array) -> float:
    return math.sqrt(dot(vector, vector))


def _distance(first: Array, second: Array) -> float:
    total = 0.0
    for index in range(len(first)):
        total += (first[index] - second[index]) ** 2
    return math.sqrt(total)


def _times(matrix: Array, vector: Array) -> Array:
    product = np.empty(len(matrix))
    for row in range(len(matrix)):
        total = 0.0
        for column in range(len(vector)):
            total += matrix[row, column] * vector[column]
        product[row] = total
    return product


def _times_from(matrix: Array, vector: Array, origin: Array) -> Array:
    product = np.empty(len(matrix))
    for row in range(len(matrix)):
        total = 0.0
        for column in range(len(vector)):
            total += matrix[row, column] * (vector[column] - origin[column])
        product[row] = total
    return product


def _times_banded(bands: Array, vector: Array) -> Array:
    product = np.zeros(len(vector))
    for back in range(len(bands)):
        later, band = product[back:], bands[back, back:]
        for index in range(len(later)):
            later[index] += band[index] * vector[index]
    return product


def _sums(values: Array, counts: Counts) -> Array:
    found, start = np.empty(len(counts)), 0
    for number in range(len(counts)):
        run, even, odd = values[start : start + counts[number]], 0.0, 0.0
        for pair in range(len(run) // 2):  # two sums, so that neither waits for the other
            even, odd = even + run[2 * pair], odd + run[2 * pair + 1]
        found[number], start = even + odd + len(run) % 2 * run[-1], start + len(run)
    return found


def _repeated(values: Array, counts: Counts) -> Array:
    found, start = np.empty(counts.sum()), 0
    for number in range(len(counts)):
        run, value = found[start : start + counts[number]], values[number]
        for index in range(len(run)):
            run[index] = value
        start += len(run)
    return found


def _squared_distances(rows: Array, point: Array) -> Array:
    squares = np.zeros(len(rows))
    for column in range(len(point)):
        value = point[column]
        for row in range(len(rows)):
            squares[row] += (rows[row, column] - value) ** 2
    return squares


def _squared_misses(matrices: Array, vector: Array, goals: Array) -> Array:
    squares = np.zeros(len(goals))
    for row in range(goals.shape[1]):
        misses = -goals[:, row]
        for column in range(len(vector)):
            value = vector[column]
            for number in range(len(goals)):
                misses[number] += matrices[number, row, column] * value
        for number in range(len(goals)):
            squares[number] += misses[number] ** 2
    return squares


def _joined(first: Array, second: Array) -> Array:
    both = np.empty(len(first) + len(second))
    for index in range(len(both)):
        both[index] = first[index] if index < len(first) else second[index - len(first)]
    return both


SOURCES.update({dot: _dot, norm: _norm, distance: _distance, times: _times})
SOURCES.update({times_from: _times_from, times_banded: _times_banded, joined: _joined})
SOURCES.update({squared_misses: _squared_misses})
SOURCES.update({sums: _sums, repeated: _repeated, squared_distances: _squared_distances})
