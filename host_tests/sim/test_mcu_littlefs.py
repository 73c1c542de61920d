import pytest

from backlight_sim.mcu.littlefs import BLOCK_BYTES, LittleFlash, Nor


def test_what_was_written_is_there_after_a_new_mount():
    flash = LittleFlash()
    flash.install({"lib/a.py": "1", "draft": b"x" * 5000})
    flash.rename("draft", "kept")
    flash.remove("lib/a.py")
    flash.write("lib/b.py", b"2")
    assert LittleFlash(flash.nor.image).files == {"kept": b"x" * 5000, "lib/b.py": b"2"}


def test_a_cut_tears_one_operation_and_stops_the_rest():
    nor = Nor()
    nor.cut_power(after=1, fraction=0.5)
    nor.prog(None, 3, 0, bytes(BLOCK_BYTES))
    nor.erase(None, 3)
    nor.erase(None, 3)
    assert Nor(nor.left_by_cut).read(None, 3, 0, BLOCK_BYTES) == b"\xff" * 2048 + bytes(2048)
    assert nor.erases == {3: 2}


def test_it_really_fills_up():
    with pytest.raises(OSError) as refusal:
        LittleFlash().write("big", bytes(1_500_000))
    assert refusal.value.errno == 28
