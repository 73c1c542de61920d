"""What a photometer and a logic analyser would say about a bench."""


def cie(lightness):
    """CIE 1931: relative luminance for a lightness in percent."""
    return lightness / 903.3 if lightness <= 8 else ((lightness + 16) / 116) ** 3


def lightness_of(luminance):
    return luminance * 903.3 if luminance <= 0.008856 else 116 * luminance ** (1 / 3) - 16


def light(bench, level=40):
    """Turn the light on and let the IC finish starting."""
    assert bench.send(f"set {level} 0") == {"ok": True}
    bench.wait_for("on", seconds=3)
    bench.wait(ms=20)
    return bench


def dark(bench):
    return bench.pin("en").duty == 0 and bench.pin("pwm").duty == 0


def waves(bench, role, since_ns=0):
    return [e for e in bench.circuit.trace.of("wave", role) if e.time_ns >= since_ns]


def rises(bench, role="en", since_ns=0):
    return [e.time_ns for e in waves(bench, role, since_ns) if e.value.duty]


def falls(bench, role="en", since_ns=0):
    return [e.time_ns for e in waves(bench, role, since_ns) if not e.value.duty]


def faults(bench):
    return [event for event in bench.events if event["event"] == "fault"]


def logged(bench):
    """The fault log's causes, oldest first, with repeats spelt out."""
    entries = bench.send("faults")["faults"]
    return [cause for entry in entries for cause in entry["causes"] * entry["count"]]


def states(bench):
    return [event["state"] for event in bench.events if event["event"] == "state"]
