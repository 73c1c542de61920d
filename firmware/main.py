import backlight

backlight.run()
