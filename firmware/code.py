# CircuitPython starts here. It lets go of the pins after boot.py, so there is none.
from backlight.ports import circuitpython

try:
    import backlight

    backlight.make_safe()  # compiling the rest takes a while
    backlight.run()
except Exception as error:
    circuitpython.hold(error)
