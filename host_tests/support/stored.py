"""Saved state, and ways to give a bench some."""

from binascii import crc32

STATE = "backlight.state"

# Written from the tables in docs/storage.md. Boards in the field hold such records: never edit it.
VERSION_1 = bytes.fromhex(
    "424c5354 01 03 04 02 07000000 08b80500"  # on, locked out, 4 failures, boot 7, 37.4792 %
    "05000000 100e0000 2c01 0000 01 02 03 08"  # boot 5, 3600 s, 300 times: scp or uvlo, gone again
    "07000000 0c000000 0100 0808 02 01 00"  # boot 7, 12 s, once: 4 and 12 open, standing
    "19b5785b"
)


def sealed(body):
    return body + crc32(body).to_bytes(4, "little")


def full_log():
    """A fault from each of 32 boots. At four causes each, littlefs gives the file its own block."""
    entry = bytes.fromhex("000000 00000000 0100 0000 00 04 00010304")
    entries = b"".join(bytes([boot]) + entry for boot in range(1, 33))
    return sealed(bytes.fromhex("424c5354 01 00 00 20 20000000 a0860100") + entries)


def log(bench):
    return bench.send("faults")["faults"]


def settle(bench):
    """Wait out the delay before a save."""
    bench.wait(seconds=3)


def count_saves(bench):
    """A list that gains the time in seconds and the bytes of each save from now on."""
    saves, rename = [], bench.flash.rename

    def counting(old, new):
        rename(old, new)
        saves.append((bench.clock.now / 1e9, bench.flash.files[new]))

    bench.flash.rename = counting
    return saves
