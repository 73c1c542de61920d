"""What outlives a power cut, as bytes. docs/storage.md has the format."""

import struct
from binascii import crc32

from .faultlog import CAPACITY, Fault

MAGIC = b"BLST"
VERSION = 1

# A cause is stored as its place in this list, so the list only ever grows at the end.
_CAUSES = (
    "led_open",
    "led_short",
    "led_ocp",
    "scp",
    "ovp",
    "ocp",
    "input_ocp",
    "over_boost",
    "uvlo",
    "thermal_warning",
    "thermal_shutdown",
    "iset_short",
    "ovp_pin",
    "fail_wire",
    "bus",
    "register_loss",
    "rt_pin",
    "watchdog",
)
_HEAD = "<4sBBBBII"  # magic, version, flags, failures, entries, boot, level
_ENTRY = "<IIHHBB"  # boot, uptime, count, strings, flags, causes; then a byte for each cause
_HEAD_BYTES = 16
_ENTRY_BYTES = 14


class Record:
    def __init__(self, boot: int, level: int, wanted: bool, locked: bool, failures: int) -> None:
        self.boot = boot
        self.level = level
        self.wanted = wanted
        self.locked = locked
        self.failures = failures
        self.entries: list[Fault] = []
        self.standing: list[Fault] = []  # some of the entries


def encode(record: Record) -> bytes:
    entries = record.entries[-CAPACITY:]
    flags = record.wanted | record.locked << 1
    head = (MAGIC, VERSION, flags, record.failures, len(entries), record.boot, record.level)
    data = bytearray(struct.pack(_HEAD, *head))
    for fault in entries:
        flags = fault.intermittent | (fault in record.standing) << 1
        fields = (fault.boot, fault.uptime_s, fault.count, fault.strings, flags, len(fault.causes))
        data += struct.pack(_ENTRY, *fields)
        data += bytes(_CAUSES.index(cause) for cause in fault.causes)
    data += struct.pack("<I", crc32(data))
    return bytes(data)


def decode(data: bytes) -> Record:
    """Raises ValueError, saying what is wrong with the bytes."""
    end = len(data) - 4
    if end < _HEAD_BYTES or data[:4] != MAGIC or struct.pack("<I", crc32(data[:end])) != data[end:]:
        raise ValueError("corrupt")
    _, version, flags, failures, count, boot, level = struct.unpack_from(_HEAD, data)
    if version != VERSION:
        raise ValueError(f"in format {version}, which this firmware does not know")
    record = Record(boot, level, bool(flags & 1), bool(flags & 2), failures)
    at = _HEAD_BYTES
    for _ in range(count):
        if at + _ENTRY_BYTES > end:
            raise ValueError("corrupt")
        boot, uptime_s, repeats, strings, flags, causes = struct.unpack_from(_ENTRY, data, at)
        at += _ENTRY_BYTES + causes
        codes = data[at - causes : at]
        if not codes or max(codes) >= len(_CAUSES):
            raise ValueError("corrupt")
        fault = Fault([_CAUSES[code] for code in codes], strings, intermittent=bool(flags & 1))
        fault.boot, fault.uptime_s, fault.count = boot, uptime_s, repeats
        record.entries.append(fault)
        if flags & 2:
            record.standing.append(fault)
    if at != end:
        raise ValueError("corrupt")
    return record
