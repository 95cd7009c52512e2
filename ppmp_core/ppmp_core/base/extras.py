"""Heavy dependencies are extras. A missing one is named, with the way to get it."""

from collections.abc import Sequence
from importlib.util import find_spec

from ppmp_core.base.errors import PPMPError

EXTRAS = {
    "cv2": "camera",
    "ezc3d": "recordings",
    "rosbags": "recordings",
    "matplotlib": "report",
    "mink": "robot",
    "mujoco": "robot",
    "ruckig": "robot",
    "rclpy": "ros",
}
"""The extra of pyproject.toml that brings each module."""
SIMULATION = ("cv2", "mink", "mujoco", "ruckig")


def require(purpose: str, *modules: str) -> None:
    """Check before the work begins."""
    if absent := [name for name in modules if not find_spec(name)]:
        raise lacking(purpose, absent)


def lacking(purpose: str, modules: Sequence[str]) -> PPMPError:
    extras = ",".join(sorted({EXTRAS[name] for name in modules}))
    return PPMPError(
        f"{purpose} needs {', '.join(modules)}. Install ppmp[{extras}] or ppmp[all] from where "
        f'you installed PPMP, as in: pip install "/path/to/ppmp[{extras}]"'
    )
