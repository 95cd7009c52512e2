"""ROS 1 and ROS 2 bags, read as a stream and without ROS."""

import re
import sqlite3
import struct
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ppmp_core.errors import PPMPError
from ppmp_core.io.extras import require
from ppmp_core.io.files import read_text
from ppmp_core.io.stamps import seconds
from ppmp_core.io.yaml_text import parse_yaml
from ppmp_core.recordings.readers.bag_storage import Mcap, Ros1, Sqlite, Storage, Topic

_STORAGE = {".mcap": Mcap, ".db3": Sqlite}
_DAMAGE = (
    *(OSError, EOFError, AssertionError, LookupError, ValueError, TypeError, RuntimeError),
    *(OverflowError, struct.error, sqlite3.Error),
)
"""What the libraries let through from a damaged file."""


def is_bag(path: Path) -> bool:
    if path.is_dir():
        return (path / "metadata.yaml").exists() or bool(_left_by_a_kill(path))
    return path.name == "metadata.yaml" or path.name.lower().endswith(
        (".bag", ".bag.active", *_STORAGE)
    )


def stamp_of(message: Any, received: int) -> float:
    """The header's stamp [s] if it has one that is set, else when it was recorded."""
    stamp = getattr(getattr(message, "header", None), "stamp", None)
    return (stamp is not None and seconds(stamp)) or received * 1e-9


class Bag:
    """``topics`` gives each topic's type, and ``counts`` its number of messages."""

    def __init__(self, path: str) -> None:
        require(f"{path}: reading a bag", "rosbags", "mcap")
        self.path, self._packed = path, False
        self._scratch: list[tempfile.TemporaryDirectory[str]] = []
        place = Path(path).parent if Path(path).name == "metadata.yaml" else Path(path)
        self.ros1 = not place.is_dir() and place.suffix.lower() not in _STORAGE
        with self._reading():
            self._parts = [Ros1(place)] if self.ros1 else self._open(place)
        self._about: dict[str, Topic] = {}
        self.counts: dict[str, int] = {}
        for topic in (topic for part in self._parts for topic in part.topics):
            self._about[topic.name] = topic
            self.counts[topic.name] = self.counts.get(topic.name, 0) + topic.count
        self.topics = {name: _in_full(topic.kind) for name, topic in self._about.items()}
        self.cut_short = any(part.cut_short for part in self._parts)
        if self.cut_short and not any(self.counts.values()):
            raise PPMPError(f"{path}: cannot read this bag: it is cut short before any message.")
        self._stores: dict[str, Any] = {}

    def decodes(self, topic: str) -> bool:
        return self._store(topic) is not None

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, int, Any]]:
        """The topic, the time of recording [ns] and the message, in the order of recording."""
        import zstandard

        for topic in (name for name in topics if name in self.topics and not self.decodes(name)):
            raise PPMPError(f"{self.path}: it does not define {topic}'s {self.topics[topic]}.")
        with self._reading():
            for part in self._parts if topics else ():
                for topic, received, data in part.messages(topics):
                    store, old = self._store(topic), self._about[topic].serialisation == "ros1"
                    decode = store.deserialize_ros1 if old else store.deserialize_cdr
                    plain = zstandard.decompress(data) if self._packed else data
                    yield topic, received, decode(plain, self.topics[topic])

    def _open(self, place: Path) -> list[Storage]:
        files = [place] if not place.is_dir() else _left_by_a_kill(place)
        if (metadata := place / "metadata.yaml").is_file() and metadata.stat().st_size:
            about = parse_yaml(read_text(metadata), metadata)["rosbag2_bagfile_information"]
            files = [place / Path(name).name for name in about["relative_file_paths"]]
            self._packed = str(about.get("compression_mode")).lower() == "message"
        for file in (file for file in files if not file.exists()):
            raise PPMPError(f"{self.path}: cannot read this bag: {file.name} is missing.")
        files = [self._unpacked(file) if file.suffix == ".zstd" else file for file in files]
        return [_STORAGE[file.suffix.lower()](file) for file in files]

    def _unpacked(self, file: Path) -> Path:
        import zstandard

        self._scratch.append(tempfile.TemporaryDirectory(prefix="ppmp-"))
        copy = Path(self._scratch[-1].name, file.stem)
        with file.open("rb") as packed, copy.open("wb") as plain:
            zstandard.ZstdDecompressor().copy_stream(packed, plain)
        return copy

    @contextmanager
    def _reading(self) -> Iterator[None]:
        from mcap.exceptions import McapError
        from rosbags import rosbag1, serde
        from zstandard import ZstdError

        try:
            yield
        except PPMPError:
            raise
        except (rosbag1.ReaderError, serde.SerdeError, McapError, ZstdError, *_DAMAGE) as error:
            cause = "" if isinstance(error, OSError) else ", which is damaged"
            reason = str(error) or type(error).__name__
            raise PPMPError(f"{self.path}: cannot read this bag{cause}: {reason}") from None

    def _store(self, name: str) -> Any:
        from rosbags.typesys import TypesysError

        if name not in self._stores:
            topic, kind, self._stores[name] = self._about[name], self.topics[name], None
            same = [n for n, other in self._about.items() if other.definition == topic.definition]
            known = (self._stores.get(other) for other in same if self.topics[other] == kind)
            if topic.serialisation in ("cdr", "ros1"):
                with suppress(TypesysError):
                    store = next(filter(None, known), None) or _types(kind, topic)
                    self._stores[name] = store if kind in store.types else None
        return self._stores[name]


def _types(kind: str, topic: Topic) -> Any:
    """From the bag's own definition; old bags hold none, so then the standard ones."""
    from rosbags import typesys

    if not topic.definition or not topic.language.endswith(("msg", "idl")):
        return typesys.get_typestore(typesys.Stores.ROS2_HUMBLE)
    store = typesys.get_typestore(typesys.Stores.EMPTY)
    if topic.language.endswith("msg"):
        store.register(typesys.get_types_from_msg(topic.definition, kind))
    else:
        for idl in re.split(r"={80}\nIDL: .*\n", topic.definition):
            store.register(typesys.get_types_from_idl(idl) if "module " in idl else {})
    return store


def _in_full(kind: str) -> str:
    return kind.replace("/", "/msg/") if kind.count("/") == 1 else kind


def _left_by_a_kill(folder: Path) -> list[Path]:
    """Without metadata: its one file, or those that a recorder has numbered from 0."""
    files = [p for p in folder.iterdir() if Path(p.name.removesuffix(".zstd")).suffix in _STORAGE]
    by_stem = {Path(file.name.removesuffix(".zstd")).stem: file for file in sorted(files)[::-1]}
    if len(by_stem) == 1:
        return [*by_stem.values()]
    stems = [f"{folder.resolve().name}_{number}" for number in range(len(by_stem))]
    return [by_stem[stem] for stem in stems] if set(stems) == set(by_stem) else []
