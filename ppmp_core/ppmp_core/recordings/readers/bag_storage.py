"""The files that hold a bag's messages, also as a killed recorder leaves them. None is changed."""

import os
import shutil
import sqlite3
import struct
import tempfile
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

Messages = Iterator[tuple[str, int, bytes]]
"""The topic, the time of recording [ns], and the serialised message."""


@dataclass(frozen=True)
class Topic:
    """``language`` is that of its ``definition``, as MCAP names it: ros2msg, for one."""

    name: str
    kind: str
    count: int
    serialisation: str
    language: str = ""
    definition: str = ""


class Storage:
    """One file. ``cut_short`` is whether its end is missing."""

    topics: list[Topic]
    cut_short = False

    def messages(self, topics: Collection[str]) -> Messages:
        raise NotImplementedError


class Ros1(Storage):
    def __init__(self, path: Path) -> None:
        from rosbags.rosbag1 import Reader

        self._open: Callable[[], Any] = partial(Reader, path)
        with self._open() as reader:
            self.topics = [
                Topic(each.topic, each.msgtype, each.msgcount, "ros1", "ros1msg", each.msgdef.data)
                for each in reader.connections
            ]

    def messages(self, topics: Collection[str]) -> Messages:
        with self._open() as reader:
            chosen = [each for each in reader.connections if each.topic in topics]
            for connection, received, data in reader.messages(chosen) if chosen else ():
                yield connection.topic, received, data


class Mcap(Storage):
    def __init__(self, path: Path) -> None:
        from mcap.reader import SeekingReader
        from mcap.records import Channel, Message, Schema

        self._path, summary = path, None
        with path.open("rb") as file:
            file.seek(max(path.stat().st_size - 8, 0))
            self.cut_short = file.read() != b"\x89MCAP0\r\n"
            if not self.cut_short:
                file.seek(0)
                summary = SeekingReader(file).get_summary()
        self._indexed = bool(
            summary and summary.statistics and summary.chunk_indexes and summary.channels
        )
        if summary and summary.statistics and self._indexed:
            schemas, self._channels = summary.schemas, summary.channels
            counts = Counter(summary.statistics.channel_message_counts)
        else:
            schemas, self._channels, counts = {}, {}, Counter()
            for record in self._records():
                if isinstance(record, Message):
                    counts[record.channel_id] += 1
                elif isinstance(record, Schema):
                    schemas[record.id] = record
                elif isinstance(record, Channel):
                    self._channels[record.id] = record
        unknown = Schema(id=0, name="no type", encoding="unknown", data=b"")
        self.topics = []
        for number, channel in self._channels.items():
            schema = schemas.get(channel.schema_id, unknown)
            about = channel.message_encoding, schema.encoding, schema.data.decode(errors="replace")
            self.topics.append(Topic(channel.topic, schema.name, counts[number], *about))

    def messages(self, topics: Collection[str]) -> Messages:
        from mcap.reader import SeekingReader
        from mcap.records import Message

        if not self._indexed:
            for record in (each for each in self._records() if isinstance(each, Message)):
                if (topic := self._channels[record.channel_id].topic) in topics:
                    yield topic, record.log_time, record.data
            return
        with self._path.open("rb") as file:
            reader = SeekingReader(file, validate_crcs=True)
            for _, channel, message in reader.iter_messages(list(topics)):
                yield channel.topic, message.log_time, message.data

    def _records(self) -> Iterator[Any]:
        """In the file's order, up to the last one that is whole."""
        from mcap.records import Chunk
        from mcap.stream_reader import StreamReader, breakup_chunk

        size = self._path.stat().st_size
        with self._path.open("rb") as file:
            records, end = StreamReader(file, emit_chunks=True).records, 8
            while len(start := os.pread(file.fileno(), 9, end)) == 9:
                code, length = struct.unpack("<BQ", start)
                if code in (0, 0x0F) or end + 9 + length > size:  # padding, or the data's end
                    return
                record = next(records)
                yield from breakup_chunk(record, True) if isinstance(record, Chunk) else [record]
                end = file.tell()


class Sqlite(Storage):
    def __init__(self, path: Path) -> None:
        logs = [Path(f"{path}{suffix}") for suffix in ("-wal", "-journal")]
        logs = [log for log in logs if log.is_file() and log.stat().st_size]
        if logs:  # SQLite takes a log in only by writing, so it gets copies
            self._scratch = tempfile.TemporaryDirectory(prefix="ppmp-")
            for each in (path, *logs):
                shutil.copyfile(each, Path(self._scratch.name, each.name))
            path = Path(self._scratch.name, path.name)
        self._address = path.resolve().as_uri() + "?immutable=1" * (not logs)
        with closing(self._connect()) as base:
            definitions = {}
            with suppress(sqlite3.OperationalError):  # before Iron, bags hold none
                columns = "topic_type, encoding, encoded_message_definition"
                rows = base.execute(f"SELECT {columns} FROM message_definitions")
                definitions = {kind: rest for kind, *rest in rows}
            counts = dict(base.execute("SELECT topic_id, count(*) FROM messages GROUP BY topic_id"))
            listed = base.execute("SELECT id, name, type, serialization_format FROM topics")
            self._names, self.topics = {}, []
            for number, name, kind, serialisation in listed:
                about = counts.get(number, 0), serialisation, *definitions.get(kind, ())
                self.topics.append(Topic(name, kind, *about))
                self._names[int(number)] = name

    def messages(self, topics: Collection[str]) -> Messages:
        chosen = ",".join(str(number) for number, name in self._names.items() if name in topics)
        query = f"SELECT topic_id, timestamp, data FROM messages WHERE topic_id IN ({chosen})"
        with closing(self._connect()) as base:
            for number, received, data in base.execute(f"{query} ORDER BY timestamp"):
                yield self._names[number], received, data

    def _connect(self) -> sqlite3.Connection:
        return sqlite3.connect(self._address, uri=True, check_same_thread=False)
