"""Where everything in the lab is at one moment, so that it can be drawn while physics goes on."""

from dataclasses import dataclass

import mujoco
import numpy as np

from ppmp_core.base.arrays import Array


@dataclass(frozen=True, eq=False)
class Snapshot:
    """``pose`` is as ``pose_of`` gives it."""

    pose: Array
    target: Array


def pose_of(data: mujoco.MjData) -> Array:
    return np.concatenate([data.qpos, data.mocap_pos.ravel(), data.mocap_quat.ravel()])


def restore(model: mujoco.MjModel, data: mujoco.MjData, pose: Array) -> None:
    joints, places, turns = np.split(pose, [model.nq, model.nq + 3 * model.nmocap])
    data.qpos, data.mocap_pos, data.mocap_quat = joints, places.reshape(-1, 3), turns.reshape(-1, 4)
    mujoco.mj_fwdPosition(model, data)
