"""`time`, virtual, and wrapping at 2**30 as on the RP2040."""

import link

_PERIOD = 1 << 30

offset_ns = 0


def ticks_ms():
    link.spend()
    return (link.now + offset_ns) // 1_000_000 % _PERIOD


def ticks_us():
    link.spend()
    return (link.now + offset_ns) // 1_000 % _PERIOD


def ticks_diff(end, start):
    return (end - start + _PERIOD // 2) % _PERIOD - _PERIOD // 2


def ticks_add(ticks, delta):
    if abs(delta) >= _PERIOD // 2:
        raise OverflowError("ticks interval overflow")
    return (ticks + delta) % _PERIOD


def sleep_us(us):
    link.spend(max(0, us) * 1_000)


def sleep_ms(ms):
    sleep_us(ms * 1_000)


def sleep(seconds):
    sleep_us(int(seconds * 1_000_000))
