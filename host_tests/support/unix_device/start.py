"""Turns the unix port into the device, then runs the scripts that the host names.

This directory is MicroPython code. Its arguments: the device's directory, the tick offset, and
the directory of the PIO assembler.
"""

import builtins
import os
import sys

import fake_files
import fake_machine
import fake_select
import fake_time
import link

# asyncio's C task queue has its own idea of ticks, so asyncio gets a clock that does not wrap.
# That clock is far ahead of the real one, which the queue stamps on a task that is due at once.
_AHEAD_MS = 1 << 50


def use_virtual_time(core):
    def ticks():
        link.spend()
        now, queue = _AHEAD_MS + link.now // 1_000_000, core._task_queue
        while (task := queue.peek()) and task.ph_key < _AHEAD_MS:
            pending_exception = task.data  # which a push would forget
            queue.push(queue.pop(), now)
            task.data = pending_exception
        return now

    def wait_io_event(queue, ms):
        stock_wait(queue, ms)
        ticks()

    stock_wait = core.IOQueue.wait_io_event
    core.IOQueue.wait_io_event = wait_io_event
    core.ticks = ticks


class Sys:
    stdin = fake_select.TextConsole()
    stdout = stderr = fake_select.TextConsole()

    def print_exception(self, error, file=None):
        (file or self.stdout).write(link.describe(error)[1])

    def __getattr__(self, name):
        return getattr(sys, name)


def console_print(*values, sep=" ", end="\n", file=Sys.stdout):
    file.write(sep.join(str(value) for value in values) + end)


def run_script(path):
    if path in os.listdir():
        with open(path) as file:
            exec(compile(file.read(), path, "exec"), script_names)


sys.modules["select"] = fake_select
use_virtual_time(__import__("asyncio").core)
sys.modules.update(os=fake_files, machine=fake_machine, time=fake_time, sys=Sys())
sys.path.append(sys.argv[3])
sys.modules["rp2"] = __import__("fake_rp2")
builtins.print = console_print
builtins.open = fake_files.open_file
fake_time.offset_ns = int(sys.argv[2])
os.chdir(sys.argv[1])
sys.path[:] = ["", ".frozen", "lib"]

script_names = {"__name__": "__main__"}
outcome = None
while True:
    script = link.call("link", "finished", (outcome,))
    outcome = link.describe(link.attempt(run_script, script))
