"""`backlight build --uf2`, on made-up runtime images."""

import struct

import pytest
from littlefs import LittleFS, UserContext

from backlight_tools import build
from backlight_tools.cli import main
from backlight_tools.resources import BOARDS

RP2040, RP2350, ESP32S3, ABSOLUTE = 0xE48BFF56, 0xE48BFF59, 0xC47E5767, 0xE48BFF57
XIP = 0x10000000
PICO, PICO_W, PICO_2 = (0xA0000, 1408 << 10), (0x12C000, 848 << 10), (0x100000, 3072 << 10)
FILES = {"main.py": b"main", "backlight/app.mpy": bytes(range(256)) * 40}


def block(address, data, number, count, family):
    header = struct.pack("<8I", 0x0A324655, 0x9E5D5157, 0x2000, address, 256, number, count, family)
    return header + data.ljust(476, b"\0") + struct.pack("<I", 0x0AB16F30)


def runtime(family=RP2040, name=b"MicroPython", version=b"v1.25.0", storage=PICO):
    """Seventeen pages, so that its last sector is not whole."""
    flash = bytearray(17 * 256)
    entries = [
        struct.pack("<HHII", 6, 0x5052, 0x02031C86, XIP + 0x400),
        struct.pack("<HHII", 6, 0x5052, 0x11A9BC3A, XIP + 0x420),
    ]
    if storage:
        entries.append(struct.pack("<HHIII", 7, 0x504D, XIP + 0x400, XIP + storage[0], storage[1]))
    end = XIP + 0x200 + 4 * len(entries)
    struct.pack_into("<5I", flash, 0x1D4, 0x7188EBF2, XIP + 0x200, end, 0, 0xE71AA390)
    struct.pack_into("32s32s", flash, 0x400, name, version)
    for n, entry in enumerate(entries):
        struct.pack_into("<I", flash, 0x200 + 4 * n, XIP + 0x300 + 32 * n)
        struct.pack_into("32s", flash, 0x300 + 32 * n, entry)
    return b"".join(block(XIP + 256 * n, flash[256 * n :][:256], n, 17, family) for n in range(17))


@pytest.fixture
def merge(tmp_path, monkeypatch):
    """The merged file, or None after a refusal."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(build, "compiled", lambda _: FILES)

    def run(image, target="rp2040", out="out.uf2"):
        text = (BOARDS / "pico-bd9423.toml").read_text()
        (tmp_path / "mine.toml").write_text(text.replace('"rp2040"', f'"{target}"'))
        (tmp_path / "runtime.uf2").write_bytes(image)
        if main(["build", "mine.toml", "--uf2", "runtime.uf2", "--out", out]):
            assert not (tmp_path / "out.uf2").exists()
            assert (tmp_path / "runtime.uf2").read_bytes() == image
            return None
        return (tmp_path / out).read_bytes()

    return run


@pytest.mark.parametrize("storage", [PICO, PICO_W, PICO_2], ids=["Pico", "Pico W", "Pico 2"])
def test_the_boot_rom_gets_whole_sectors_and_the_runtime_its_filesystem(merge, storage, capsys):
    family, target = (RP2350, "rp2350") if storage == PICO_2 else (RP2040, "rp2040")
    erratum = block(0x10FFFF00, b"\xef" * 256, 0, 2, ABSOLUTE) if family == RP2350 else b""
    image = runtime(family, storage=storage)
    merged = merge(erratum + image, target)
    assert "stored settings" in capsys.readouterr().out
    assert merged.startswith(erratum)

    blocks = list(struct.iter_unpack("<12x5I256s224x", merged[len(erratum) :]))
    start, size = storage
    offsets = [*range(0, 8192, 256), *range(start, start + size, 256)]
    assert [b[:5] for b in blocks] == [
        (XIP + offset, 256, number, len(offsets), family) for number, offset in enumerate(offsets)
    ]
    assert [b[5:] for b in blocks[:17]] == list(struct.iter_unpack("32x256s224x", image))

    context = UserContext(buffsize=size)
    context.buffer[:] = b"".join(b[5] for b in blocks[32:])
    filesystem = LittleFS(context=context, block_size=4096, block_count=size // 4096, mount=False)
    filesystem.mount()
    assert ".backlight-build" in filesystem.listdir()
    for path, data in FILES.items():
        with filesystem.open(path, "rb") as file:
            assert file.read() == data


REFUSALS = {
    "is for the rp2350": runtime(RP2350),
    "not for an RP2040 or RP2350": runtime(ESP32S3),
    "has CircuitPython 9.1.4": runtime(name=b"CircuitPython", version=b"9.1.4"),
    "1.23 or later": runtime(version=b"v1.19.1"),
    "where its filesystem is": runtime(storage=None),
    "does not say what it holds": block(XIP, b"", 0, 1, RP2040),
    "does not fit": runtime(storage=(0xA0000, 16384)),
    "several images": runtime() + runtime(RP2350),
    "not a whole UF2": runtime()[:-512],
    "download the runtime again": b"<html>".ljust(512),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_the_wrong_image_is_refused(merge, capsys, message):
    assert merge(REFUSALS[message]) is None
    assert message in capsys.readouterr().err


def test_a_merged_file_is_not_a_runtime_and_a_runtime_is_not_overwritten(merge, capsys):
    assert merge(merge(runtime(), out="first.uf2")) is None
    assert "already holds a filesystem" in capsys.readouterr().err
    assert merge(runtime(), out="runtime.uf2") is None
