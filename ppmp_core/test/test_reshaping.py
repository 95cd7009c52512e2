import numpy as np
import pytest

from ppmp_core import Demonstration, Policy, PPMPError, fit
from ppmp_core.fitting.evaluation import predict
from ppmp_core.fitting.reshaping import WEIGHTS, reshaped

TIME = np.arange(0, 8, 1 / 30)
TARGET = np.cos(3 * TIME)[:, None]


@pytest.mark.parametrize("direction", [(0.6, 0.8), (-2, 1)])
def test_equal_weights_move_the_whole_response_the_targets_way(direction):
    model = fit([Demonstration(TIME, TARGET, TARGET * direction)], cyclic=True, axis=[1])
    before, after = (
        predict(Policy(each), TIME, TARGET)[0] for each in (model, reshaped(model, [0.2] * WEIGHTS))
    )
    assert after - before == pytest.approx(0.2 * np.tile(direction, (len(TIME), 1)), rel=0.1)


def test_one_weight_changes_one_part_of_the_cycle(cyclic_model):
    change = (
        reshaped(cyclic_model, np.eye(WEIGHTS)[6]).primitive.portrait.mean
        - cyclic_model.primitive.portrait.mean
    )
    sizes = np.linalg.norm(change, axis=1)
    assert sizes.argmax() == len(sizes) // 2
    assert sizes[0] < 1e-3 * sizes.max()
    assert not change[:, : cyclic_model.primitive.portrait.given].any()


@pytest.mark.parametrize("weights", [[0.1], [np.nan] * WEIGHTS])
def test_refuses_wrong_weights(cyclic_model, weights):
    with pytest.raises(PPMPError, match="12 finite weights"):
        reshaped(cyclic_model, weights)
