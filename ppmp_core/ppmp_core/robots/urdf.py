"""Reads a URDF or a xacro file as its maker published it, and as leniently as ROS does."""

import os
import re
import threading
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers import expat

from ppmp_core.base.errors import PPMPError
from ppmp_core.base.extras import require
from ppmp_core.base.files import read_text
from ppmp_core.robots.packages import package_folders, resolve

_expanded: dict[tuple[str, ...], tuple[dict[str, int], str]] = {}
"""For a file and its arguments: when each of its sources was changed, and the URDF."""
_lock = threading.Lock()  # xacro keeps its state in globals


def located(path: str) -> str:
    """A description's own path may be ``package://`` too."""
    if "://" not in path:
        return path
    if (found := resolve(path, Path.cwd())) is None:
        raise PPMPError(f"{path}: it is not found. Source its workspace, or give its path.")
    return str(found)


def read_description(path: str, arguments: Sequence[str] = ()) -> Element:
    """Its links, joints and materials, without any extension."""
    path = located(path)
    root = _parsed(read_text(path), path)
    if _is_xacro(root):
        root = _parsed(_expand(path, arguments), path)
    elif arguments:
        raise PPMPError(f"{path}: this is no xacro file, so it takes no {arguments[0]}.")
    if root.tag != "robot":
        raise PPMPError(f"{path}: this is not a readable URDF: it starts with <{root.tag}>.")
    root[:] = [each for each in root if each.tag in ("link", "joint", "material")]
    for element in root.iter():
        element[:] = [each for each in element if ":" not in each.tag]
        element.attrib = {
            key: value.strip()
            for key, value in element.attrib.items()
            if ":" not in key and key != "xmlns"
        }
    if root.find("link") is None:
        raise PPMPError(f"{path}: it has no links. If it only defines macros, name their user.")
    return root


def _parsed(text: str, path: str) -> Element:
    """Without namespaces, since makers leave prefixes undeclared."""
    builder, parser = ElementTree.TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    try:
        parser.Parse(re.sub(r"<\?xml.*?\?>", "", text, count=1), True)
    except expat.ExpatError as error:
        raise PPMPError(f"{path}: this is not a readable URDF: {error}") from None
    return builder.close()


def _is_xacro(root: Element) -> bool:
    parts = [each for part in root if part.tag in ("link", "joint") for each in part.iter()]
    values = [value for each in parts for value in each.attrib.values()]
    macros = any(each.tag.startswith("xacro:") for each in (*root, *parts))
    return macros or any(re.search(r"\$[({]", value) for value in values)


def _expand(path: str, arguments: Sequence[str]) -> str:
    key = (os.path.abspath(path), *arguments)
    with _lock:
        if key not in _expanded or _expanded[key][0] != _stamps(list(_expanded[key][0])):
            text, sources = _run_xacro(key[0], arguments)
            _expanded[key] = _stamps(sources), text
        return _expanded[key][1]


def _stamps(paths: Sequence[str]) -> dict[str, int]:
    return {path: os.stat(path).st_mtime_ns for path in paths if os.path.exists(path)}


def _run_xacro(path: str, arguments: Sequence[str]) -> tuple[str, list[str]]:
    require(f"{path}: this is xacro, which", "xacro")
    import xacro
    from xacro import substitution_args as words

    def find(package: str) -> str:
        for folder in package_folders(package, Path(path).parent):
            return str(folder)
        raise PPMPError(f"the package {package} is not found. Source it, or put it beside this one")

    if wrong := [each for each in arguments if ":=" not in each]:
        raise PPMPError(f'a xacro argument is written name:=value, not "{wrong[0]}".')
    mappings, usual = dict(each.split(":=", 1) for each in arguments), words._eval_find
    words._eval_find = words._eval_dict["find"] = find  # its own needs a ROS install
    try:
        document = xacro.process_file(path, mappings=mappings)
    except Exception as error:  # it passes on whatever a macro raises
        command = " ".join(["xacro", Path(path).name, *arguments])
        plain = Path(path).name.removesuffix(".xacro").removesuffix(".urdf")
        raise PPMPError(
            f"{path}: this is xacro, and it cannot be expanded: {' '.join(str(error).split())}. "
            f"Give any arguments in robot.arguments, or run: {command} > {plain}.urdf"
        ) from None
    finally:
        words._eval_find = words._eval_dict["find"] = usual
    return document.toxml(), [path, *xacro.all_includes]
