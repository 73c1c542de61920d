"""A simulated board on a pseudo-terminal, and programs to run against it."""

import contextlib
import os
import select
import subprocess
import sys
import threading

from backlight_tools.sim.pty import Port, Server

PATIENCE = 30  # seconds; only a failure takes that long


class Socket:
    """A path with a simulated board behind it, which can be unplugged as USB can."""

    def __init__(self, bench, path):
        self.bench, self.path = bench, str(path)
        self._server = None

    def plug(self):
        """The bench's greenlets belong to the thread that made it, so `run` serves on this one."""
        self._port = Port()
        os.symlink(self._port.path, self.path)
        self._server = Server(self.bench, self._port, None)

    def unplug(self):
        self._server.stopping = True
        os.unlink(self.path)

    def run(self, story):
        """Serve the board while `story` runs, and raise what it raises."""
        raised = []
        self.replug = threading.Event()

        def tell():
            try:
                story()
            except BaseException as error:
                raised.append(error)
            finally:
                self._done = True
                self._server.stopping = True
                self.replug.set()

        self._done = False
        self.plug()
        thread = threading.Thread(target=tell, daemon=True)
        thread.start()
        while True:
            self._server.run()
            self._port.close()
            self.replug.wait(PATIENCE)
            self.replug.clear()
            if self._done:
                break
            self.plug()
            self._server.stopping = self._done
        thread.join()
        if raised:
            raise raised[0]


class Output:
    def __init__(self, descriptor):
        self._descriptor, self._seen = descriptor, b""

    def until(self, text):
        """All up to the next `text`."""
        while text.encode() not in self._seen:
            assert select.select([self._descriptor], [], [], PATIENCE)[0], self._seen
            data = os.read(self._descriptor, 4096)
            assert data, self._seen
            self._seen += data
        before, _, self._seen = self._seen.partition(text.encode())
        return before.decode()


@contextlib.contextmanager
def program(module, *arguments, **streams):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | streams
    command = [sys.executable, "-m", module, *arguments]
    with subprocess.Popen(command, bufsize=0, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()
