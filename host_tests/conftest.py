import signal

from backlight_tools.testing import bench, benches

__all__ = ["bench", "benches"]

# A run started in the background inherits these as ignored, and would pass that on to the programs
# that the tests interrupt. A handler is not passed on.
for _name in ("SIGINT", "SIGQUIT", "SIGHUP"):
    if hasattr(signal, _name) and signal.getsignal(getattr(signal, _name)) == signal.SIG_IGN:
        signal.signal(getattr(signal, _name), lambda *_: None)
