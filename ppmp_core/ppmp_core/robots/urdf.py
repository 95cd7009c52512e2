"""Finds and reads a URDF or a xacro file as its maker published it, as leniently as ROS does."""

import os
import re
import sys
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers import expat

from ppmp_core.errors import PPMPError
from ppmp_core.io.extras import require
from ppmp_core.io.files import read_text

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
        raise PPMPError(
            f"{path}: this is not a xacro file, so it cannot take the argument {arguments[0]}."
        )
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
        raise PPMPError(
            f"{path}: it has no links. If it only defines macros, give the file that uses them."
        )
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


def resolve(name: str, beside: Path) -> Path | None:
    """The file that a description in the folder ``beside`` means by ``name``, if it is there."""
    scheme, _, rest = name.rpartition("://")
    if scheme in ("package", "model"):
        package, _, inside = unquote(rest).partition("/")
        # A downloaded package is often in a folder of another name, such as its repository's.
        folders = [*package_folders(package, beside), beside, *beside.parents[:3]]
        candidates = [folder / inside for folder in folders]
    else:
        candidates = [beside / unquote(rest) if scheme else beside / rest]
        candidates.append(beside.parent / rest)
    return next((path for path in candidates if path.is_file()), None)


def package_folders(package: str, beside: Path) -> Iterator[Path]:
    """First those around the description itself, then the sourced workspaces', then pip's."""
    near = [beside, *beside.parents]
    for folder in near:
        if folder.name == package or _declared_name(folder) == package:
            yield folder
    shares = [Path(prefix, "share") for prefix in _listed("AMENT_PREFIX_PATH")]
    shares += [Path(site, "cmeel.prefix", "share") for site in sys.path]
    for folder in (*near[:5], *shares, *map(Path, _listed("ROS_PACKAGE_PATH"))):
        if os.path.isdir(folder / package):
            yield folder / package
        elif folder.name == package:
            yield folder


def _listed(variable: str) -> list[str]:
    return [each for each in os.environ.get(variable, "").split(os.pathsep) if each]


def _declared_name(folder: Path) -> str:
    try:
        text = (folder / "package.xml").read_text(errors="replace")
    except OSError:
        return ""
    return found[1] if (found := re.search(r"<name>\s*(.*?)\s*</name>", text)) else ""
