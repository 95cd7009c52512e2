"""The stand-in for the lab: a MuJoCo robot, a person and an RGB-D camera."""

import ctypes.util
import os

# MuJoCo reads these on import. Software rendering works on any machine, with or without a screen;
# one thread, because llvmpipe's workers would take the cores from the control loops.
# Without OSMesa, MuJoCo would not even import, and most commands render nothing.
os.environ.setdefault("MUJOCO_GL", "osmesa" if ctypes.util.find_library("OSMesa") else "disable")
os.environ.setdefault("LP_NUM_THREADS", "0")
