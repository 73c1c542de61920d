"""`open` and `os`: real files below the device's directory, which the host's flash may refuse."""

import io
import os

import link


def _inside(path):
    """The device's root is the working directory, and not the host's root."""
    if ".." in path.split("/"):
        raise ValueError("the device has no path with ..")
    return "./" + path


class _Writer:
    def __init__(self, file):
        self._file = file
        self.close, self.flush = file.close, file.flush

    def __enter__(self):
        return self

    def __exit__(self, kind, error, traceback):
        self.close()

    def write(self, data):
        link.call("flash", "admit", (len(data),))
        return self._file.write(data)


def open_file(path, mode="r"):
    if "r" in mode and "+" not in mode:
        return io.open(_inside(path), mode)  # noqa: UP020
    link.call("flash", "admit")
    return _Writer(io.open(_inside(path), mode))  # noqa: UP020


def _changing(action):
    def change(*paths):
        link.call("flash", "admit")
        action(*map(_inside, paths))

    return change


mkdir, remove, rename, rmdir = map(_changing, (os.mkdir, os.remove, os.rename, os.rmdir))


def stat(path):
    return os.stat(_inside(path))


def listdir(path=""):
    return os.listdir(_inside(path))
