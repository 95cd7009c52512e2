"""Forward kinematics against yourdfpy, for every link of every robot in example-robot-data."""

import logging
from pathlib import Path

import mujoco
import numpy as np
import yourdfpy

from makers_arms import folder
from ppmp_core import PPMPError
from ppmp_core.robots.robot import Robot
from ppmp_core.robots.robot_spec import Linkage, robot_spec
from ppmp_core.robots.tree import Tree
from ppmp_core.robots.urdf import read_description

POSES = 5


def disagreement(path: Path, theirs: yourdfpy.URDF) -> float:
    """The greatest, of any link's origin or of a point 1 m from it [m]."""
    tree = Tree(read_description(str(path)), str(path))
    joints = tuple(theirs.actuated_joint_names)
    robot = Robot(str(path), joints, (0.0,) * len(joints), (list(tree.links)[-1],), frame=tree.root)
    model = robot_spec(robot).compile()
    data, linkage, worst = mujoco.MjData(model), Linkage(model, robot), 0.0
    for pose in np.random.default_rng(0).uniform(-1, 1, (POSES, len(joints))):
        data.qpos = linkage.positions(pose)
        mujoco.mj_kinematics(model, data)
        theirs.update_cfg(pose)
        for link in tree.links.keys() - {tree.root}:
            ours = np.column_stack([data.body(link).xmat.reshape(3, 3), data.body(link).xpos])
            errors = ours - theirs.get_transform(link, tree.root)[:3]
            worst = max(worst, float(np.linalg.norm(errors, axis=0).max()))
    return worst


def main() -> None:
    logging.disable(logging.CRITICAL)
    mujoco.set_mju_user_warning(lambda text: None)
    found, refused = {}, 0
    for path in sorted(folder().rglob("*.urdf")):
        try:
            theirs = yourdfpy.URDF.load(str(path), load_meshes=False)
        except Exception:
            print(f"{path.name}: yourdfpy does not load it")
            continue
        try:
            if theirs.actuated_joint_names:
                found[path.name] = disagreement(path, theirs)
        except PPMPError as error:
            print(error)
            refused += 1
    for name in (name for name, worst in found.items() if worst > 1e-3):
        print(f"{name}: {1000 * found[name]:.1f} mm")
    worst = 1000 * max(found.values())
    print(f"{len(found)} descriptions agree to {worst:.2g} mm, and {refused} are refused.")


if __name__ == "__main__":
    main()
