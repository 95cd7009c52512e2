"""Fitting time and bag-reading memory, at the usual size and at ten times that."""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from ppmp_core import fit
from ppmp_core.recordings.recording import Recording
from ppmp_sim.settings import Person
from ppmp_sim.synthetic.handovers import handovers


def fitting_time(count: int) -> float:
    hand = np.array([0.3, -0.2, 1.0])
    demos = [demo for seed in range(10) for demo in list(handovers(Person(), hand, seed))[::2]]
    began = time.perf_counter()
    fit(demos[:count])
    return time.perf_counter() - began


def write_bag(path: Path, frames: int) -> None:
    """A target, beside 640x480 images."""
    store = get_typestore(Stores.ROS2_JAZZY)
    point, image = "geometry_msgs/msg/PointStamped", "sensor_msgs/msg/Image"
    pixels, types = np.zeros(640 * 480 * 3, np.uint8), store.types
    with Writer(path, version=8, storage_plugin=StoragePlugin.MCAP) as writer:
        targets = writer.add_connection("/target", point, typestore=store)
        images = writer.add_connection("/image", image, typestore=store)
        for index in range(1, frames + 1):
            header = types["std_msgs/msg/Header"](
                types["builtin_interfaces/msg/Time"](index, 0), ""
            )
            target = types[point](header, types["geometry_msgs/msg/Point"](1.0, 2.0, 3.0))
            picture = types[image](header, 480, 640, "rgb8", 0, 1920, pixels)
            writer.write(targets, index * 10**9, store.serialize_cdr(target, point))
            writer.write(images, index * 10**9, store.serialize_cdr(picture, image))


def reading_memory(frames: int) -> tuple[float, float]:
    """The bag's size, and the peak allocation while every message is read [MB]."""
    with tempfile.TemporaryDirectory() as folder:
        write_bag(path := Path(folder, "bag"), frames)
        tracemalloc.start()
        recording = Recording(path)
        recording.channel("/target", "")
        assert recording.bag
        assert sum(1 for _ in recording.bag.messages(["/image"])) == frames
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return sum(each.stat().st_size for each in path.iterdir()) / 1e6, peak / 1e6


def main() -> None:
    usual, large = fitting_time(30), fitting_time(300)
    print(f"Fitting 30 demonstrations: {usual:.2f} s; 300: {large / usual:.1f} times as long")
    for frames in (150, 1500):
        print("Reading a bag of {:.0f} MB: {:.1f} MB at the peak".format(*reading_memory(frames)))


if __name__ == "__main__":
    main()
