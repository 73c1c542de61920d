"""Finding and opening ports. The listing and the ports are all fakes."""

import errno

import pytest
import serial
from serial.tools.list_ports_common import ListPortInfo

from backlight_tools import serial_ports
from backlight_tools.errors import UserError


def plug(monkeypatch, **vendors):
    ports = [ListPortInfo(name, skip_link_detection=True) for name in vendors]
    for port in ports:
        port.vid = vendors[port.device]
    monkeypatch.setattr(serial_ports.list_ports, "comports", lambda: ports)


def test_only_a_lone_board_is_chosen(monkeypatch):
    plug(monkeypatch, builtin=None, modem=0x1234, pico=0x2E8A)
    assert serial_ports.find(None) == "pico"
    assert serial_ports.find("other") == "other"
    plug(monkeypatch, pico=0x2E8A, esp=0x303A)
    with pytest.raises(UserError, match=r"(?s)2 boards.*--port.*esp.*pico"):
        serial_ports.find(None)
    plug(monkeypatch, builtin=None, modem=0x1234)
    with pytest.raises(UserError, match=r"(?s)no board.*modem"):
        serial_ports.find(None)


@pytest.mark.parametrize(
    ("number", "advice"),
    [(errno.EBUSY, "close the program"), (errno.EACCES, "usermod"), (errno.ENOENT, "plug the")],
)
def test_a_port_that_does_not_open_comes_with_advice(monkeypatch, number, advice):
    def refuse(_self):
        raise serial.SerialException(number, "could not open port")

    monkeypatch.setattr(serial.Serial, "open", refuse)
    with pytest.raises(UserError, match=advice):
        serial_ports.open("fake")


class Bridge(serial.SerialBase):
    """Records (DTR, RTS) on a system that moves DTR first, both at open and at close."""

    def open(self):
        self.is_open, self.lines = True, [(False, False)]
        self._update_dtr_state()
        self._update_rts_state()

    def close(self):
        if self.is_open:
            self.dtr = False
            self.rts = False
        self.is_open = False

    def _update_dtr_state(self):
        self.lines.append((self.dtr, self.lines[-1][1]))

    def _update_rts_state(self):
        self.lines.append((self.lines[-1][0], self.rts))


@pytest.mark.parametrize("platform", ["linux", "win32"])
def test_rts_is_never_asserted_without_dtr_which_would_reset_an_esp32(monkeypatch, platform):
    with monkeypatch.context() as patch:
        patch.setattr(serial, "Serial", Bridge)
        patch.setattr("sys.platform", platform)
        link = serial_ports.open("fake", 9600)
        assert (link.lines[-1], link.baudrate) == ((True, True), 9600)
        serial_ports.close(link)
    assert (False, True) not in link.lines
