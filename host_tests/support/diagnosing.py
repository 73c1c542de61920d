"""Asking for a diagnosis, and waiting for its verdict."""


def verdict(bench, seconds=60):
    """The next `diagnosis` event."""
    start = len(bench.events)

    def results():
        return [event for event in bench.events[start:] if event["event"] == "diagnosis"]

    bench.wait_until(results, seconds, step_us=10_000)
    return results()[0]


def diagnose(bench):
    assert bench.send("diagnose") == {"ok": True}
    return verdict(bench)


def named(cause, *strings):
    return {"causes": [cause], "strings": list(strings)}
