"""Listens to a lab, for ``ppmp record`` and ``ppmp calibrate``. Nothing here can move a robot."""
