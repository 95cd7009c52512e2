"""Users' YAML, with clear errors, and within limits that aliases and nesting cannot get round."""

import re
from typing import Any

import yaml

from ppmp_core.errors import PPMPError
from ppmp_core.io.files import MIB, PathLike

MAX_BYTES = MIB
MAX_DEPTH = 32
MAX_VALUES = 100_000
"""With every alias written out."""


def parse_yaml(text: str, path: PathLike) -> Any:
    try:
        _check_size(text, path)
        return yaml.load(text, _Loader)
    except PPMPError:
        raise
    except (yaml.YAMLError, ValueError) as error:  # a date, or a number, may be impossible
        reason = " ".join(str(error).replace('in "<unicode string>",', "at").split())
        raise PPMPError(f"{path}: this is not valid YAML: {reason}") from None


def _check_size(text: str, path: PathLike) -> None:
    """By its events, since building it would recurse."""
    anchored: dict[str | None, tuple[int, int]] = {}
    unclosed: list[tuple[str | None, int]] = []
    count, heights = 0, [0]
    for event in yaml.parse(text, yaml.SafeLoader):
        size, height = 1, 0
        if isinstance(event, yaml.CollectionStartEvent):
            unclosed.append((event.anchor, count))
            anchored[event.anchor] = MAX_VALUES, 0  # until it ends, an alias of it is endless
            heights.append(0)
        elif isinstance(event, yaml.CollectionEndEvent):
            (anchor, before), height = unclosed.pop(), heights.pop() + 1
            anchored[anchor] = count - before, height
        elif isinstance(event, yaml.AliasEvent):
            size, height = anchored.get(event.anchor, (1, 0))
        count, heights[-1] = count + size, max(heights[-1], height)
        if len(unclosed) + height > MAX_DEPTH:
            raise PPMPError(f"{path}: it is nested deeper than the limit of {MAX_DEPTH} levels.")
        if count > MAX_VALUES:
            raise PPMPError(f"{path}: it holds more than the limit of {MAX_VALUES:,} values.")


class _Loader(yaml.SafeLoader):
    """Refuses a key given twice, and reads 1e3 as a number, unlike YAML 1.1."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                line = key.start_mark.line + 1
                raise yaml.YAMLError(f'line {line} repeats the key "{key.value}".')
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"^[-+]?[0-9]+\.?[0-9]*[eE][-+]?[0-9]+$"), "-+0123456789"
)
