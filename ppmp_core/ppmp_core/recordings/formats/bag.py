"""ROS 1 and ROS 2 bags, read as a stream and without ROS."""

import re
import sqlite3
import struct
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ppmp_core.base.errors import PPMPError
from ppmp_core.base.extras import require
from ppmp_core.base.stamps import seconds

_STORAGE = (".mcap", ".db3")
_DAMAGE = (OSError, EOFError, AssertionError, KeyError, UnicodeError, struct.error, sqlite3.Error)
"""What rosbags lets through from a damaged file."""


def is_bag(path: Path) -> bool:
    if path.is_dir():
        return (path / "metadata.yaml").exists() or len(_storage_files(path)) == 1
    return path.suffix.lower() in (".bag", *_STORAGE) or path.name == "metadata.yaml"


def stamp_of(message: Any, received: int) -> float:
    """The header's stamp [s] if it has one that is set, else when it was recorded."""
    stamp = getattr(getattr(message, "header", None), "stamp", None)
    return (stamp is not None and seconds(stamp)) or received * 1e-9


class Bag:
    """``topics`` gives each topic's type, and ``counts`` its number of messages."""

    def __init__(self, path: str) -> None:
        require(f"{path}: reading a bag", "rosbags")
        from rosbags import typesys

        self.path, self._typesys = path, typesys
        folder = Path(path).parent if Path(path).name == "metadata.yaml" else Path(path)
        self.ros1 = folder.is_file() and folder.suffix.lower() == ".bag"
        # A recorder that was killed leaves no metadata, but its storage can be read.
        self._parts = (
            [folder]
            if (folder / "metadata.yaml").exists() or folder.is_file()
            else _storage_files(folder)
        )
        self.topics: dict[str, str] = {}
        self.counts: dict[str, int] = {}
        self._definitions: dict[str, Any] = {}
        self._stores: dict[str, Any] = {}
        for part in self._parts:
            with self._reader(part) as reader:
                for each in reader.connections:
                    self.topics[each.topic] = each.msgtype
                    self._definitions[each.msgtype] = each.msgdef
                    self.counts[each.topic] = self.counts.get(each.topic, 0) + each.msgcount

    def decodes(self, topic: str) -> bool:
        return self._store(self.topics[topic]) is not None

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, int, Any]]:
        """The topic, the time of recording [ns] and the message, in the order of recording."""
        for part in self._parts:
            with self._reader(part) as reader:
                chosen = [each for each in reader.connections if each.topic in topics]
                for connection, received, data in reader.messages(chosen) if chosen else ():
                    store = self._store(connection.msgtype)
                    decode = store.deserialize_ros1 if self.ros1 else store.deserialize_cdr
                    yield connection.topic, received, decode(data, connection.msgtype)

    @contextmanager
    def _reader(self, part: Path) -> Iterator[Any]:
        from rosbags import rosbag1, rosbag2, serde

        errors = (rosbag1.ReaderError, rosbag2.ReaderError, serde.SerdeError, *_DAMAGE)
        try:
            with (rosbag1 if self.ros1 else rosbag2).Reader(part) as reader:
                yield reader
        except errors as error:
            raise PPMPError(f"{self.path}: cannot read this bag: {error}") from None

    def _store(self, kind: str) -> Any:
        """Types from the bag's own definition; old bags hold none, so then the standard ones."""
        if kind not in self._stores:
            self._stores[kind] = None
            with suppress(self._typesys.TypesysError):
                store = self._parsed(kind, self._definitions[kind])
                self._stores[kind] = store if kind in store.types else None
        return self._stores[kind]

    def _parsed(self, kind: str, definition: Any) -> Any:
        typesys = self._typesys
        if not definition.data:
            return typesys.get_typestore(typesys.Stores.ROS2_HUMBLE)
        store = typesys.get_typestore(typesys.Stores.EMPTY)
        if definition.format.name == "MSG":
            store.register(typesys.get_types_from_msg(definition.data, kind))
        else:
            for idl in re.split(r"={80}\nIDL: .*\n", definition.data):
                store.register(typesys.get_types_from_idl(idl) if "module " in idl else {})
        return store


def _storage_files(folder: Path) -> list[Path]:
    return [path for path in folder.iterdir() if path.suffix in _STORAGE]
