"""`backlight` on real Blinka's pretend board, telling standard error what EN is set to."""

import os
import sys

if __name__ == "__main__":
    os.environ["BLINKA_OS_AGNOSTIC"] = "1"
    from adafruit_blinka.microcontroller.generic_agnostic_board.pin import D4, Pin

    from backlight_tools.cli import main

    def write(pin, level):
        if pin.id == D4.id:
            print(f"EN={level}", file=sys.stderr, flush=True)

    Pin.write = write
    sys.exit(main())
