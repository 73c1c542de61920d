"""A board's complete file tree: one chip, one port and the generated config."""

import subprocess
import tempfile
from pathlib import Path

from . import config, imports, libraries, link, outdir
from .errors import UserError
from .profile import AnyProfile
from .resources import ENTRY_SCRIPTS, FIRMWARE_PACKAGE

_SCRIPTS = ("boot.py", "main.py")  # the runtime looks for these as source
_MPY_HEADER = b"M\x06"  # the bytecode version of MicroPython 1.23 and later


def sources(profile: AnyProfile) -> dict[str, str]:
    """Each file's path on the device, and its Python source."""
    names = ("code.py",) if profile.target.port == "circuitpython" else _SCRIPTS
    scripts = {name: (ENTRY_SCRIPTS / name).read_text(encoding="utf-8") for name in names}
    chosen = (f"backlight.ports.{profile.target.port}", f"backlight.chips.{profile.ic.module}")
    return {
        **scripts,
        "backlight_config.py": config.source(profile),
        **imports.closure(FIRMWARE_PACKAGE, scripts, chosen),
    }


def linked(profile: AnyProfile) -> dict[str, str]:
    """The same tree, joined into what boot.py, the light and the shell each need."""
    tree = sources(profile)
    package = {path: tree.pop(path) for path in list(tree) if path.startswith("backlight/")}
    port = ["ports", f"ports.{profile.target.port}"]
    if "backlight/ports/rp2_pio.py" in package and profile.mcu.tuned:
        port.append("ports.rp2_pio")
    groups = (port, ["controller", "app", f"chips.{profile.ic.module}"], ["terminal", "text"])
    return tree | link.link(package, [[f"backlight.{name}" for name in each] for each in groups])


def compiled(profile: AnyProfile) -> dict[str, bytes]:
    """The device's files: bytecode wherever the runtime takes it."""
    if profile.target.port == "circuitpython":  # its bytecode is not MicroPython's
        return {path: text.encode() for path, text in sources(profile).items()} | libraries.files()
    files = {}
    for path, text in linked(profile).items():
        if path in _SCRIPTS:
            files[path] = text.encode()
        else:
            files[path.removesuffix(".py") + ".mpy"] = bytecode(path, text)
    return files


def build(profile: AnyProfile, out: Path) -> dict[str, bytes]:
    """Write the compiled tree into `out`, and return it."""
    files = compiled(profile)
    outdir.update(Path(out), files)
    return files


def bytecode(path: str, text: str) -> bytes:
    import mpy_cross

    with tempfile.TemporaryDirectory() as scratch:
        source, target = Path(scratch, "module.py"), Path(scratch, "module.mpy")
        source.write_text(text, encoding="utf-8")
        try:
            process = mpy_cross.run(
                "-O3",  # no line numbers: they would be those of the joined module
                *("-s", path, "-o", str(target), str(source)),
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
            )
        except OSError as error:
            raise UserError(f"mpy-cross does not run here: {error}") from None
        report = process.communicate()[0].decode(errors="replace").replace(str(source), path)
        if process.returncode:
            raise UserError(f"mpy-cross cannot compile {path}:\n{report.strip()}")
        compiled_module = target.read_bytes()
    if not compiled_module.startswith(_MPY_HEADER):
        raise UserError(
            "this mpy-cross writes bytecode that MicroPython 1.23 cannot load; "
            "run: pip install 'mpy-cross>=1.23,<2'"
        )
    return compiled_module
