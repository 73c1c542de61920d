"""The store as a file."""

import os

_NAME = "backlight.state"
_NEW = "backlight.tmp"
_ASIDE = "backlight.bad"
_LARGEST = 4096  # more than any record, and little enough for the heap


def _exists(name: str) -> bool:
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
        if not _exists(self._folder + _NAME):
            return None
        with open(self._folder + _NAME, "rb") as file:
            return bytes(file.read(_LARGEST))

    def save(self, data: bytes) -> None:
        # On littlefs a rename is atomic, where creating a file is not.
        with open(self._folder + _NEW, "wb") as file:
            file.write(data)
        os.rename(self._folder + _NEW, self._folder + _NAME)

    def set_aside(self) -> str:
        name, number = _ASIDE, 0
        while _exists(self._folder + name):
            number += 1
            name = _ASIDE + str(number)
        os.rename(self._folder + _NAME, self._folder + name)
        return name
