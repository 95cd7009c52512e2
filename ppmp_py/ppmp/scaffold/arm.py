"""Finds the arm in a description: its hand, the joints that move it, and the way that it points."""

import re
from dataclasses import replace
from xml.etree.ElementTree import Element

import mujoco
import numpy as np

from ppmp.scaffold.fingers import Stroke, find_stroke, furthest
from ppmp_core import PPMPError
from ppmp_core.arrays import Array
from ppmp_core.errors import warn
from ppmp_core.robots.geometry import STAND_IN, Detail
from ppmp_core.robots.pose import Vector
from ppmp_core.robots.robot import Robot, limits_of
from ppmp_core.robots.robot_spec import robot_spec
from ppmp_core.robots.tree import FINGER, MOVABLE, Tree, end
from ppmp_core.robots.urdf import read_description

ENOUGH = 6
"""With this many joints of its own, an arm leaves those of a torso or a lift alone."""

GRIPPER_LENGTH = 0.12
"""An arm whose description has no gripper is taken to hold things this far from its flange [m]."""

AT_THE_TIPS = 0.06
"""A link that is named as the grasp point is one, unless the fingers reach this far beyond [m]."""

MOST_FINGERS = 3
"""A hand with more independent joints has no single stroke."""

LOCKED = {"prismatic": 0.015, "revolute": 0.07}
"""A joint with a smaller range has no room within the usual margins, and is parked [m, rad]."""

_NO_ARM = r"leg|foot|ankle|sole|toe|calf|knee|wheel|caster|head|neck|gaze|eye|camera|laser|rotor"
_GRASP_POINT = r"tcp|grasp|end_?effector|gripper_frame|tool_frame|pinch"
_HANDS = (_GRASP_POINT, r"tool0", r"ee_link|eef|flange|tool", r"gripper$", r"hand|palm|gripper")


def find_arm(
    urdf: str, arguments: tuple[str, ...], hand: str | None
) -> tuple[Robot, Stroke | None]:
    """The arm in its root link's frame, with any pose as its home; and its gripper's stroke."""
    tree = Tree(read_description(urdf, arguments), urdf)
    if hand is None:
        hand = _only_hand(tree)
    elif hand not in tree.links:
        raise PPMPError(
            f'{urdf}: no link "{hand}". Likely end-effectors: {", ".join(_hands(tree))}.'
        )
    joints = _arm_joints(tree, hand)
    if len(joints) < 3:
        raise PPMPError(f"{urdf}: {len(joints)} joints move {hand}, and a handover needs three.")
    spans = np.array([limits_of(tree, name)[:2] for name in joints])
    middle = np.where(np.ptp(spans, axis=1) < 6.2, np.nan_to_num(spans).mean(axis=1), 0.0)
    robot = Robot(
        urdf, joints, tuple(middle.tolist()), (hand,), frame=tree.root, arguments=arguments
    )
    approach = _approach(tree, hand, last := tree.joints[joints[-1]])
    robot = replace(robot, approach=_rounded(approach))
    fingers = _fingers(tree, last)
    plain = fingers if len(fingers) <= MOST_FINGERS else []
    strokes = [stroke for name in plain if (stroke := find_stroke(robot, name))]
    parked = _parked(tree, joints, strokes)
    robot = replace(robot, parked=tuple(parked), parked_at=tuple(parked.values()))
    depth = _depth(robot, approach)
    if re.search(_GRASP_POINT, hand, re.I) and depth < AT_THE_TIPS and _has_gripper(tree, last):
        depth = 0.0
    elif depth < 0.02 and not _has_gripper(tree, last):
        depth = GRIPPER_LENGTH
    if not strokes:
        warn(_unknown_stroke(tree, fingers))
    return replace(robot, hand_offset=_rounded(depth * approach)), next(iter(strokes), None)


def _rounded(vector: Array) -> Vector:
    x, y, z = (vector.round(3) + 0.0).tolist()
    return x, y, z


def _fingers(tree: Tree, last: Element) -> list[str]:
    """The joints beyond the arm's last that mimic no other, the nearest first."""
    chains = (tree.chain(link) for link in tree.links)
    beyond = sorted((c[c.index(last) + 1 :] for c in chains if last in c), key=len)
    names = (chain[-1].attrib["name"] for chain in beyond if chain)
    leaders = (name for name in names if name in tree.movable() and tree.leader(name)[0] == name)
    return [name for name in leaders if not _locked(tree, name)]


def _unknown_stroke(tree: Tree, fingers: list[str]) -> str:
    keys = "gripper.open and gripper.closed to your gripper's positions"
    if not fingers:
        return (
            f"the description has no finger that moves. Before a real run, set {keys}, and "
            "robot.hand_offset to the point between its fingertips."
        )
    lower, upper, *_ = limits_of(tree, fingers[0])
    return (
        f"the collision geometry does not show at which end {fingers[0]}, from {lower:g} to "
        f"{upper:g}, is closed. Set {keys}, and check that robot.hand_offset is between its "
        "fingertips."
    )


def _has_gripper(tree: Tree, last: Element) -> bool:
    beyond = (link for link in tree.links if last in tree.chain(link))
    return any(re.search(f"{FINGER}|grip|hand|tcp", link, re.I) for link in beyond)


def _only_hand(tree: Tree) -> str:
    if len(hands := _hands(tree)) == 1:
        return hands[0]
    if not hands:
        raise PPMPError(f"{tree.path}: it has no arm of three joints or more. Name a --hand.")
    listed = "".join(f"\n  --hand {h}  ({len(_arm_joints(tree, h))} joints)" for h in hands)
    raise PPMPError(f"{tree.path}: it has several end-effectors. Choose one:{listed}")


def _hands(tree: Tree) -> list[str]:
    """For each limb that ends in no foot or head, the likeliest of the links on its last joint."""
    chains = {link: _moving(tree, link) for link in tree.links}
    fingers = {name for name in tree.movable() if _is_finger(tree, name, chains)}
    limbs: dict[tuple[str, ...], list[str]] = {}
    for link, chain in chains.items():
        if len(chain) >= 3 and not fingers & set(chain):
            limbs.setdefault(chain, []).append(link)
    ends = [chain for chain in limbs if not any(o[:-1] == chain for o in limbs)]
    arms = [c for c in ends if not re.search(_NO_ARM, f"{c[-1]} {limbs[c][0]}", re.I)]
    return [max(limbs[chain], key=lambda link: _likeliness(tree, link)) for chain in arms or ends]


def _likeliness(tree: Tree, link: str) -> tuple[int, int]:
    ranks = [rank for rank, words in enumerate(_HANDS) if re.search(words, link, re.I)]
    aside = re.search(f"{FINGER}|camera|optical|sensor|imu|safety", link, re.I)
    return -min(ranks, default=len(_HANDS)) - 9 * bool(aside), len(tree.chain(link))


def _moving(tree: Tree, link: str) -> tuple[str, ...]:
    return tuple(j.attrib["name"] for j in tree.chain(link) if j.get("type") in MOVABLE)


def _is_finger(tree: Tree, name: str, chains: dict[str, tuple[str, ...]]) -> bool:
    """By its name; or as one of several short branches at the end of an arm."""
    child = end(tree.joints[name], "child")
    above = chains[child][:-1]
    if re.search(f"{FINGER}|grip", name, re.I) or re.search(FINGER, child, re.I):
        return len(above) >= 3 and not re.search("wrist|roll|twist", name, re.I)
    siblings = {chain[-1] for chain in chains.values() if chain and chain[:-1] == above}
    origin = tree.place(child)[:3, 3]
    below = [link for link, chain in chains.items() if name in chain]
    length = max(np.linalg.norm(tree.place(link)[:3, 3] - origin) for link in below)
    return len(above) >= 4 and len(siblings) > 1 and bool(length < 0.2)


def _arm_joints(tree: Tree, hand: str) -> tuple[str, ...]:
    chain = _moving(tree, hand)
    joints = list(dict.fromkeys(tree.leader(name)[0] for name in chain))
    joints = [name for name in joints if not _locked(tree, name)]
    others = {other for link in tree.links if (other := _moving(tree, link))[: len(chain)] != chain}
    shared = {name for other in others if not set(other) <= set(chain) for name in other}
    while len(joints) > ENOUGH and (joints[0] in shared or limits_of(tree, joints[0])[2] < 0.2):
        del joints[0]
    return tuple(joints)


def _locked(tree: Tree, name: str) -> bool:
    lower, upper, *_ = limits_of(tree, name)
    return upper - lower < LOCKED.get(tree.joints[name].attrib["type"], 0.0)


def _parked(tree: Tree, driven: tuple[str, ...], strokes: list[Stroke]) -> dict[str, float]:
    """Fingers are open, and no joint is outside its limits."""
    parked, opened = {}, {stroke.joint: stroke.open for stroke in strokes}
    for name in tree.movable():
        lower, upper, *_ = limits_of(tree, name)
        sliding = tree.joints[name].get("type") == "prismatic" and upper - lower < 0.1
        position = max(lower, upper, key=abs) if sliding else min(max(0.0, lower), upper)
        position = min(max(opened.get(name, position), lower), upper)
        if position and name not in driven and tree.leader(name)[0] == name:
            parked[name] = position
    return parked


def _approach(tree: Tree, hand: str, last: Element) -> Array:
    """Outward: along the last joint's axis if that rolls the hand, else along the hand's own."""
    into_hand = np.linalg.inv(tree.place(hand))
    wrist = into_hand @ tree.place(end(last, "child"))
    beyond = [link for link in tree.links if last in tree.chain(link)]
    tips = np.array([(into_hand @ tree.place(link))[:3, 3] for link in beyond]) - wrist[:3, 3]
    before = [into_hand @ tree.place(end(j, "child")) for j in tree.chain(hand)[::-1]]
    hints = [-wrist[:3, 3], tips.mean(axis=0), *(wrist[:3, 3] - each[:3, 3] for each in before)]
    outward = next((hint for hint in hints if np.linalg.norm(hint) > 0.01), np.eye(3)[2])
    axis = wrist[:3, :3] @ tree.axis(last)
    if abs(axis @ outward) < 0.5 * np.linalg.norm(outward):
        axis = np.eye(3)[np.abs(outward).argmax()]
    return axis * np.sign(axis @ outward)


def _depth(robot: Robot, approach: Array) -> float:
    """How far along ``approach`` it would hold a thing: a little short of its fingertips."""
    model = robot_spec(robot, Detail.SOLID).compile()
    mujoco.mj_kinematics(model, data := mujoco.MjData(model))
    hand = data.body(robot.hands[0])
    direction, depths = hand.xmat.reshape(3, 3) @ approach, [0.0]
    for geom in np.flatnonzero(model.body_weldid[model.geom_bodyid] == model.body_weldid[hand.id]):
        if model.geom_contype[geom] or model.geom_group[geom] == STAND_IN:
            depths.append(furthest(model, data, int(geom), direction) - hand.xpos @ direction)
    return max(max(depths) - 0.015, 0.0)
