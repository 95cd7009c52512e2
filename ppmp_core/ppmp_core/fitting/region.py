"""The 95% region of a Gaussian."""

import math


def region_95(dimensions: int) -> float:
    """The squared Mahalanobis distance of its edge: the χ² quantile, to within 0.6%."""
    if dimensions <= 2:
        return (3.8415, 5.9915)[dimensions - 1]
    variance = 2 / (9 * dimensions)  # Wilson and Hilferty's cube root
    return dimensions * (1 - variance + 1.6449 * math.sqrt(variance)) ** 3
