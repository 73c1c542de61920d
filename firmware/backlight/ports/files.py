"""The store as a file."""

import os

NAME = "backlight.state"
NEW = "backlight.tmp"
_ASIDE = "backlight.bad"
_LARGEST = 4096  # more than any record, and little enough for the heap


def exists(name: str) -> bool:
    try:
        os.stat(name)
    except OSError as error:
        if error.args[0] != 2:  # ENOENT
            raise
        return False
    return True


class FileStore:
    refill_s = 300

    def __init__(self, folder: str = "") -> None:
        self._folder = folder

    def load(self) -> "bytes | None":
        if not exists(self._folder + NAME):
            return None
        with open(self._folder + NAME, "rb") as file:
            return bytes(file.read(_LARGEST))

    def save(self, data: bytes) -> None:
        # On littlefs a rename is atomic, where creating a file is not.
        with open(self._folder + NEW, "wb") as file:
            file.write(data)
        os.rename(self._folder + NEW, self._folder + NAME)

    def set_aside(self) -> str:
        name, number = _ASIDE, 0
        while exists(self._folder + name):
            number += 1
            name = _ASIDE + str(number)
        os.rename(self._folder + NAME, self._folder + name)
        return name
