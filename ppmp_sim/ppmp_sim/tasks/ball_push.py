"""Ball pushing: the person who releases and disturbs the ball, and the count of pushes."""

import math
from collections.abc import Iterator
from functools import cached_property
from statistics import median
from typing import Any

import mujoco
import numpy as np

from ppmp_core.arrays import Array
from ppmp_sim.decoration import CAPSULE, SKIN, decorate
from ppmp_sim.settings import Ball
from ppmp_sim.tasks.catches import Catches
from ppmp_sim.tasks.task import Task

PUSH_REACH = 1.2
"""A push counts once the ball has gone beyond this x [m] and come back."""

BACK = 0.25
"""The ball is back when it is this near its rest, along x [m]."""

MAX_GAP = 2.5
"""Pushes further apart [s] are not in a row: a weak swing came between them."""

HOLD = 1.0
"""The person holds the ball this long before releasing it [s]."""

BALL_CONTACT = (-12000.0, -30.0)
"""MuJoCo's stiffness and damping. They give a restitution near 0.65: a basketball on padding."""

AIR_DENSITY = 1.2  # kg/m³
DRAG_COEFFICIENT = 0.5  # a sphere's

OUT_OF_SIGHT = (0.0, 0.0, -1.0)


class BallPush(Task):
    def build(self, spec: mujoco.MjSpec) -> None:
        self._ball, self._rate = (
            self._settings.simulation.ball,
            self._settings.simulation.sensor.rate,
        )
        self._frames, self._peak = 0, 0.0
        self.pushes: list[dict[str, float]] = []
        self.let_go: list[float] = []
        x, y, z = self._ball.rest
        self.view = x + 0.22, y, z + 0.05, 1.95
        _add_ball(spec, self._ball, self._settings.seed)

    @cached_property
    def catches(self) -> Catches:
        return Catches(self.model, self.data, self._settings.robot.hands)

    @property
    def target(self) -> Array:
        return self._joint.qpos[:3]

    def reset(self) -> None:
        """The ball hangs straight along its string."""
        ball, start = self._ball, np.array(self._ball.rest)
        if ball.start == "release":
            start = self._on_arc(self.random.uniform(0.65, 0.85), self.random.uniform(-0.1, 0.1))
        self._joint = self.data.joint("target")
        self._joint.qpos[:3], self._joint.qvel[:] = start, 0.0
        mujoco.mju_quatZ2Vec(self._joint.qpos[3:], ball.pivot - start)
        self._peak = 0.0
        self.catches.drop()
        self.activity = "holding" if ball.start == "release" else "swinging"
        self._grip(start if ball.start == "release" else None)
        self._script = self._person()

    def step(self) -> None:
        if self.activity == "holding":
            self.catches.drop()
        else:
            self.catches.update(self.time)

    def act(self) -> None:
        self._frames += 1
        self._grip(next(self._script))
        x = float(self.target[0])
        self._peak = max(self._peak, x) if self.activity == "swinging" else 0.0
        if self.activity != "holding" and x < self._ball.rest[0] + BACK:
            if self._peak > PUSH_REACH:
                self.pushes.append({"time": self._frames / self._rate, "reach": self._peak})
            self.activity, self._peak = "swinging", 0.0

    def summary(self) -> dict[str, Any]:
        longest = streak = 0
        previous = -math.inf
        for push in self.pushes:
            streak = streak + 1 if push["time"] - previous <= MAX_GAP else 1
            longest, previous = max(longest, streak), push["time"]
        return {
            "measure": "pushes",
            "in_a_row": longest,
            "median_reach": median(push["reach"] for push in self.pushes) if self.pushes else None,
            "pushes": self.pushes,
            "let_go": self.let_go,
            **self.catches.summary(),
        }

    def _person(self) -> Iterator[Array | None]:
        """Where the person's hand holds the ball in each frame; None while the ball is free."""
        if self._ball.start == "release":
            yield from self._hold([self.target.copy()] * round(HOLD * self._rate))
        for time in sorted(self._ball.disturb_at):
            while self._frames / self._rate < time or not self._turning_back():
                yield None
            yield from self._hold(self._tease())
        while True:
            yield None

    def _turning_back(self) -> bool:
        return bool(self.target[0] > self._ball.rest[0] + 0.4 and self._joint.qvel[0] < 0.5)

    def _tease(self) -> list[Array]:
        """Rock the ball to and fro, feint to one side and to the other, and stop off centre."""
        vary, side = self.random.uniform, self.random.choice([-1, 1])
        moves = [(0.5, 0.0, 0.45), (0.8, 0.0, 0.45)] * 3
        moves += [(0.5, 0.3 * side, 0.6), (0.75, 0.0, 0.6), (0.5, -0.3 * side, 0.6)]
        moves += [(vary(0.6, 0.8), vary(-0.15, 0.15), 0.7)]
        here, path = (self.target - self._ball.rest)[:2], []
        for *there, duration in moves:
            frames = round(duration * vary(0.85, 1.15) * self._rate)
            shares = np.sin(np.pi / 2 * np.arange(1, frames + 1) / frames) ** 2
            path += [self._on_arc(*(here + share * (there - here))) for share in shares]
            here = np.array(there)
        return path

    def _hold(self, path: list[Array]) -> Iterator[Array]:
        self.activity = "holding"
        yield from path
        self.activity = "released"  # the swing that the person gave it is no push
        self.let_go.append(self._frames / self._rate)

    def _on_arc(self, out: float, across: float) -> Array:
        length = self._ball.string + self._ball.radius
        drop = math.sqrt(max(length**2 - out**2 - across**2, 0.0))
        return self._ball.pivot + np.array([out, across, -drop])

    def _grip(self, position: Array | None) -> None:
        self.data.eq_active[-1] = position is not None  # any of a scene's come before it
        self.data.mocap_pos[-1] = OUT_OF_SIGHT if position is None else position


def _add_ball(spec: mujoco.MjSpec, ball: Ball, seed: int) -> None:
    world = spec.worldbody
    body = world.add_body(name="target", pos=ball.rest)
    body.add_freejoint(name="target")
    body.add_geom(
        size=(ball.radius, 0, 0),
        mass=ball.mass * np.random.default_rng([seed, 2]).uniform(0.9, 1.1),
        typeinertia=mujoco.mjtGeomInertia.mjINERTIA_SHELL,
        rgba=(*ball.rgb, 1),
        priority=1,
        solref=BALL_CONTACT,
        friction=(0.7, 0, 0),
        fluid_ellipsoid=1,
        fluid_coefs=(DRAG_COEFFICIENT / 2, 0, 0.5, 0, 0),  # no lift; MuJoCo's drag has no half
    )
    spec.option.density = AIR_DENSITY
    spec.option.cone = mujoco.mjtCone.mjCONE_ELLIPTIC

    world.add_site(name="ceiling", pos=ball.pivot)
    body.add_site(name="knot", pos=(0, 0, ball.radius))
    string = spec.add_tendon(limited=True, range=(0, ball.string), width=0.003, rgba=(1, 1, 1, 1))
    string.wrap_site("ceiling")
    string.wrap_site("knot")

    # The person's hand: a soft link to the ball, which is off unless they hold it.
    grip = world.add_body(name="grip", mocap=True, pos=ball.rest)
    arm = (ball.radius, 0, 0, ball.radius + 0.35, 0, -0.1)
    decorate(grip, type=CAPSULE, size=(0.04, 0, 0), fromto=arm, rgba=SKIN)
    link = spec.add_equality(type=mujoco.mjtEq.mjEQ_CONNECT, objtype=mujoco.mjtObj.mjOBJ_BODY)
    link.name1, link.name2, link.solref, link.data[:3] = "target", "grip", (0.04, 1), 0
