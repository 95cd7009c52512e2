"""Small vectors' arithmetic. For these few, NumPy and the compiler are each fast in another way."""

import math

import numpy as np

from ppmp_core.base.arrays import Array
from ppmp_core.base.compiling import SOURCES


def dot(first: Array, second: Array) -> float:
    return float(first.dot(second))


def norm(vector: Array) -> float:
    return math.hypot(*vector.tolist())


def distance(first: Array, second: Array) -> float:
    return math.dist(first.tolist(), second.tolist())


def times(matrix: Array, vector: Array) -> Array:
    return matrix.dot(vector)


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


SOURCES.update({dot: _dot, norm: _norm, distance: _distance, times: _times})
