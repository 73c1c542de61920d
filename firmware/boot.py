# A soft reset leaves the pins driven, and the raw REPL never reaches main.py.
import backlight

backlight.make_safe()
