"""The ppmp command also answers as `ros2 run ppmp_bringup ppmp`, and `python -m ppmp_bringup`."""

from ppmp.commands.cli import main

__all__ = ["main"]
