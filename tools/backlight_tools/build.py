"""A board's complete file tree: one chip, one port and the generated config."""

import subprocess
import tempfile
from pathlib import Path

from . import config, imports, libraries, outdir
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


def compiled(profile: AnyProfile) -> dict[str, bytes]:
    """The same tree, as bytecode wherever the runtime takes it."""
    if profile.target.port == "circuitpython":  # its bytecode is not MicroPython's
        return {path: text.encode() for path, text in sources(profile).items()} | libraries.files()
    files = {}
    for path, text in sources(profile).items():
        if path in _SCRIPTS:
            files[path] = text.encode()
        else:
            files[path.removesuffix(".py") + ".mpy"] = _compile(path, text)
    return files


def build(profile: AnyProfile, out: Path) -> dict[str, bytes]:
    """Write the compiled tree into `out`, and return it."""
    files = compiled(profile)
    outdir.update(Path(out), files)
    return files


def _compile(path: str, text: str) -> bytes:
    import mpy_cross

    with tempfile.TemporaryDirectory() as scratch:
        source, target = Path(scratch, "module.py"), Path(scratch, "module.mpy")
        source.write_text(text, encoding="utf-8")
        try:
            process = mpy_cross.run(
                *("-s", path, "-o", str(target), str(source)),
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
            )
        except OSError as error:
            raise UserError(f"mpy-cross does not run here: {error}") from None
        report = process.communicate()[0].decode(errors="replace").replace(str(source), path)
        if process.returncode:
            raise UserError(f"mpy-cross cannot compile {path}:\n{report.strip()}")
        bytecode = target.read_bytes()
    if not bytecode.startswith(_MPY_HEADER):
        raise UserError(
            "this mpy-cross writes bytecode that MicroPython 1.23 cannot load; "
            "run: pip install 'mpy-cross>=1.23,<2'"
        )
    return bytecode
