import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ppmp_core import Demonstration, Policy, fit
from ppmp_core.method.portrait import region_95
from ppmp_core.robots.kinematics import Kinematics
from ppmp_core.robots.workspace import Box, Plane, Workspace
from ppmp_viz.live.drawing import Drawing, workspace_shapes
from ppmp_viz.live.panels import PANEL_RADIUS, PANELS
from ppmp_viz.live.shape import Moment
from ppmp_viz.orbits import orbits
from ppmp_viz.web.stage import Looks

TIME = np.arange(0, 8, 1 / 30)
TARGET = np.column_stack([1 - 0.5 * np.cos(np.pi * TIME), 0 * TIME, 0 * TIME])


@pytest.fixture(scope="module")
def model():
    """Its joints are in another order than the robot's."""
    joints = np.column_stack([0.4 * np.sin(np.pi * TIME - 1), 1 + 0.2 * np.sin(np.pi * TIME - 1)])
    noisy = np.random.default_rng(0).normal(joints, 0.01)
    return fit(
        [Demonstration(TIME, TARGET, noisy)], cyclic=True, response_names=("shoulder", "elbow")
    )


@pytest.fixture(scope="module")
def drawn(model, arm):
    drawing, policy = Drawing(model, arm), Policy(model)
    for time, target in zip(TIME[:100], TARGET, strict=False):
        command = policy.step(time, target)
        drawing.see_target(time, target)
        drawing.see_reference(time, dict(zip(model.response_names, command.position, strict=True)))
    deviation = np.sqrt(command.covariance.diagonal())
    drawing.moment = Moment(command.target_phase, command.robot_phase, 30, 0, deviation, {})
    shapes = [shape for panel in drawing.panels().values() for shape in panel] + drawing.scene()
    return command, {shape.name: shape for shape in shapes}


def test_a_sinusoids_orbit_goes_clockwise_near_the_unit_circle(model):
    for orbit in orbits(model.primitive):
        assert np.linalg.norm(orbit.points, axis=1) == pytest.approx(1, abs=0.25)
        angles = np.unwrap(np.arctan2(orbit.points[:, 1], orbit.points[:, 0]))
        assert (np.diff(angles) < 0).all()


def test_a_pendulum_is_as_fast_out_as_back_though_the_robots_phase_runs_unevenly(ball_push):
    primitive = ball_push.policy.load().model.primitive
    assert np.ptp(primitive.timing.shift) > 0.5
    rate = orbits(primitive)[0].points[:, 1]
    assert (rate.max(), rate.min()) == pytest.approx((1, -1), abs=0.15)


def test_the_targets_ray_points_at_the_head_of_its_fading_trail(drawn):
    ray, trail = (drawn[1][name] for name in ("phases/target", "trails/target"))
    along, head = (
        ray.points[-1] - PANELS["dial"],
        (trail.points[-1] - PANELS["target"]) / PANEL_RADIUS,
    )
    assert along / np.linalg.norm(along) == pytest.approx(head, abs=0.1)
    assert (trail.alpha[0], trail.alpha[-1]) == (0.01, 1)


def test_the_hands_ellipsoid_holds_95_percent_of_sampled_hands(drawn, arm):
    command, region = drawn[0], drawn[1]["region/hand0"]
    samples = np.random.default_rng(0).multivariate_normal(
        command.position, command.covariance, 2000
    )
    kinematics = Kinematics(arm)
    hands = np.array([kinematics.hands(joints[::-1])[0] for joints in samples])
    offsets = (hands - region.points[0]) @ region.rotation / (region.size / 2)
    # This arm moves in a plane, so its squared distances have two degrees of freedom.
    assert ((offsets**2).sum(axis=1) * region_95(3) < region_95(2)).mean() == pytest.approx(
        0.95, abs=0.02
    )


def test_the_workspace_is_drawn_where_it_is():
    limits = Workspace(
        hand_lower=(0, -1, 0),
        hand_upper=(1, 1, 3),
        planes=(Plane(name="wall", point=(2, 0, 0), normal=(-3, 0, 0)),),
        boxes=(Box(name="crate", lower=(0, 0, 0), upper=(2, 4, 6)),),
    )
    hand, crate, wall = workspace_shapes(limits)
    edges = np.abs(np.diff(hand.points[hand.segments], axis=1)).sum(axis=(1, 2))
    assert sorted(edges) == [1] * 4 + [2] * 4 + [3] * 4
    assert (crate.points.tolist(), crate.size.tolist()) == ([[1, 2, 3]], [2, 4, 6])
    assert wall.rotation[:, 2] == pytest.approx([-1, 0, 0])


def test_the_pages_robot_ends_at_its_hand(arm):
    looks, joints = Looks(arm), np.array([0.7, -0.4])
    places, turns = looks.poses(joints)
    axes = Rotation.from_quat(np.roll(turns, -1, axis=1)).as_matrix()
    points = np.vstack([places[link] + each @ axes[link].T for link, each, *_ in looks.parts()])
    farthest = points[np.linalg.norm(points, axis=1).argmax()]
    assert farthest == pytest.approx(Kinematics(arm).hands(joints)[0], abs=0.04)


@pytest.mark.parametrize(("faster", "wider"), [(4, 1), (1, 3)])
def test_a_larger_motion_than_was_shown_stays_on_its_panel(model, arm, faster, wider):
    drawing = Drawing(model, arm)
    for time, target in zip(TIME / faster, TARGET * wider, strict=True):
        drawing.see_target(time, target)
    drawing.moment = Moment(0, 0, 30, 0, np.zeros(2), {})
    (trail,) = (each for each in drawing.panels()["target"] if each.name == "trails/target")
    assert 1 < np.abs(trail.points - PANELS["target"]).max() / PANEL_RADIUS < 1.4
