"""Phase Portrait Movement Primitives: the method and its files, without ROS.

The names below are the Python interface that releases keep. The modules behind them are internal.
"""

from ppmp_core.command import Command, Status
from ppmp_core.errors import PPMPError
from ppmp_core.fitting.demonstration import Demonstration
from ppmp_core.fitting.fit import fit
from ppmp_core.io.model_file import load_model, save_model
from ppmp_core.model import Model
from ppmp_core.policy import Policy

__all__ = [
    "Command",
    "Demonstration",
    "Model",
    "PPMPError",
    "Policy",
    "Status",
    "fit",
    "load_model",
    "save_model",
]
