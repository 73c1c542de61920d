"""The event loop, with the unix port of MicroPython as the judge of what is right."""

import shutil
import subprocess
import sysconfig
import textwrap

import pytest

from support.programs import printed, run_program

MICROPYTHON = shutil.which("micropython", path=sysconfig.get_path("scripts"))

COMMON = """
import asyncio
async def job(name, ms, error=None):
    try:
        await asyncio.sleep_ms(ms)
        if error:
            raise error
        return name
    finally:
        print("finally", name)
"""
RUN = """
try:
    asyncio.run(main())
except BaseException as error:
    print("escaped", type(error).__name__)
"""
STORIES = {
    "gather keeps the order of its arguments": """
        print(await asyncio.gather(job("a", 60), job("b", 0)))
    """,
    "a failure in gather leaves the others running": """
        try:
            await asyncio.gather(job("a", 60), job("b", 0, ValueError))
        except ValueError:
            print("caught")
        await asyncio.sleep_ms(120)
    """,
    "cancelling gather cancels its tasks": """
        task = asyncio.create_task(asyncio.gather(job("a", 9000), job("b", 9000)))
        await asyncio.sleep_ms(60)
        print(task.cancel())
        await asyncio.sleep_ms(60)
        print(task.done(), task.cancel())
    """,
    "a cancel goes to the task that is awaited": """
        async def outer():
            await asyncio.create_task(job("inner", 9000))
        task = asyncio.create_task(outer())
        await asyncio.sleep_ms(60)
        task.cancel()
        await task
    """,
    "KeyboardInterrupt skips finally": """
        await asyncio.gather(job("a", 9000), job("b", 0, KeyboardInterrupt))
    """,
    "SystemExit skips finally": """
        asyncio.create_task(job("b", 0, SystemExit))
        await job("main", 9000)
    """,
    "a crashed background task goes to the handler": """
        loop = asyncio.get_event_loop()
        loop.set_exception_handler(lambda _, context: print(context["message"]))
        asyncio.create_task(job("b", 0, ValueError))
        await job("main", 60)
    """,
    "an Event wakes all and a ThreadSafeFlag only its last waiter": """
        async def waiter(name, signal):
            await signal.wait()
            print(name)
        for signal in (asyncio.Event(), asyncio.ThreadSafeFlag()):
            asyncio.create_task(waiter("first", signal))
            await asyncio.sleep_ms(20)
            asyncio.create_task(waiter("second", signal))
            await asyncio.sleep_ms(20)
            signal.set()
            await asyncio.sleep_ms(40)
    """,
    "wait_for cancels what is late": """
        print(await asyncio.wait_for_ms(job("quick", 0), 900))
        await asyncio.wait_for(job("slow", 9000), 0.06)
    """,
}


@pytest.mark.skipif(not MICROPYTHON, reason="the unix port has no wheel for this platform")
@pytest.mark.parametrize("story", STORIES)
def test_the_loop_does_what_micropython_does(benches, story):
    body = textwrap.indent(textwrap.dedent(STORIES[story]), "    ")
    source = f"{COMMON}async def main():{body}{RUN}"
    real = subprocess.run(
        [MICROPYTHON, "-c", source], capture_output=True, text=True, check=True, timeout=20
    )
    bench = run_program(benches, source)
    bench.wait_until(lambda: not bench.running)
    assert printed(bench) == real.stdout.splitlines() != []


def test_a_crashed_background_task_only_prints(benches):
    main = "async def main():\n asyncio.create_task(job('b', 0, KeyError))\n await job('a', 9000)"
    bench = run_program(benches, COMMON + main + RUN)
    bench.wait(seconds=1)
    assert "KeyError: " in printed(bench)
    assert bench.running
    assert bench.crash is None
