"""The person of a handover, and the object that changes hands."""

import mujoco
import numpy as np

from ppmp_core.arrays import Array
from ppmp_sim.decoration import CAPSULE, FOR_ONLOOKERS, SKIN, decorate
from ppmp_sim.settings import Person
from ppmp_sim.synthetic.handovers import GAP

GRASP = 0.04
"""A gripper takes or gives the object only within this distance of where the person has it [m]."""

_CLOTHES = (0.32, 0.34, 0.42, 1.0)


def add_person(spec: mujoco.MjSpec, person: Person, floor: float) -> None:
    world, axes = spec.worldbody, person.axes
    x, y, z = person.rest + np.array([0.2, -0.15, 0.0]) @ axes
    trunk = (x, y, floor + 0.2, x, y, z + 0.35)
    decorate(world, type=CAPSULE, size=(0.14, 0, 0), fromto=trunk, rgba=_CLOTHES)
    decorate(world, size=(0.1, 0, 0), pos=(x, y, z + 0.62), rgba=SKIN)
    glove = world.add_body(name="target", mocap=True, pos=person.rest)
    decorate(glove, size=(person.glove_radius, 0, 0), rgba=(*person.glove_rgb, 1))
    forearm = np.array([(0.05, 0, 0), (0.33, 0, 0.04)]) @ axes
    decorate(glove, type=CAPSULE, size=(0.028, 0, 0), fromto=forearm.ravel(), rgba=SKIN)
    chest = np.array([x, y, z + 0.37])
    shoulder, elbow = world.add_site(pos=chest + 0.12 * axes[1]), glove.add_site(pos=forearm[1])
    neck = world.add_site(pos=chest), world.add_site(pos=(x, y, z + 0.6))
    for part, ends, rgba in (("upper arm", (shoulder, elbow), _CLOTHES), ("neck", neck, SKIN)):
        limb = spec.add_tendon(width=0.04, rgba=rgba, group=FOR_ONLOOKERS)
        for number, site in enumerate(ends):
            site.name = f"person's {part} {number}"
            limb.wrap_site(site.name)


class Object:
    """A baton. It has no weight, and goes back to its first owner when the gripper is readied.

    Attributes:
        gripped: The gripper has closed to take, or opened to give, and is not yet readied again.
        passed: The object changed hands by that.
        strays: How often it did so while the person was not offering.
    """

    def __init__(self, spec: mujoco.MjSpec, person: Person, robot_takes: bool) -> None:
        self._held_out, self._takes = -GAP * person.axes[0], robot_takes
        body = spec.worldbody.add_body(name="object", mocap=True, pos=person.rest + self._held_out)
        unlike_the_glove = (*(1 - np.array(person.glove_rgb)), 1)
        decorate(body, type=CAPSULE, size=(0.015, 0.06, 0), rgba=unlike_the_glove)
        self._offset, self._ready = np.zeros(3), False
        self.gripped, self.passed, self.strays = False, False, 0

    def update(
        self, data: mujoco.MjData, glove: Array, hand: Array, closed: bool, offered: bool
    ) -> None:
        theirs = glove + self._held_out
        if closed != self._takes:
            self._ready, self.gripped, self.passed = True, False, False
            self._offset = np.zeros(3)
        elif self._ready and not self.gripped:
            self.gripped, self.strays = True, self.strays + (not offered)
            self.passed = offered and bool(np.linalg.norm(theirs - hand) < GRASP)
            self._offset = (theirs - hand if self._takes else hand - theirs) * self.passed
        place = hand if self.passed == self._takes else theirs
        data.mocap_pos[data.model.body("object").mocapid[0]] = place + self._offset
