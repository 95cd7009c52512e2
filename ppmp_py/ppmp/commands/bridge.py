"""Arm, disarm, stop or reset a running bridge, or show its state."""

import argparse

from ppmp.commands.options import add_place, on_ros


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("order", choices=("arm", "disarm", "stop", "reset", "status"))
    add_place(parser, clock=False)


def run(options: argparse.Namespace) -> None:
    on_ros("bridge")
    from ppmp_bringup.namespaces import absolute
    from ppmp_bringup.supervising.operator_node import order_bridge

    print(order_bridge(absolute(options.namespace), options.order))
