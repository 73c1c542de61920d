"""What tomllib does not tell: the line of each key, and how to mend a line that it refuses."""

import re
import tomllib
import unicodedata

_TOKEN = re.compile(
    r'#[^\n]*|"""(?:\\.|[^\\])*?"{3,5}|"(?:\\.|[^"\\])*"'
    r"|'''.*?'{3,5}|'[^']*'|[\w-]+|\S|\n",
    re.DOTALL,
)
_CURLY_QUOTES = set("“”„‟‘’‚«»″′´`＂")
_DUPLICATE = ("Cannot overwrite", "Cannot declare", "Cannot redefine", "Cannot mutate", "Duplicate")


def key_lines(text: str) -> dict[str, int]:
    """Where each section and dotted key of valid TOML is first named."""
    lines: dict[str, int] = {}
    line, naming = 1, True
    section: tuple[str, ...] = ()
    key = section
    brackets: list[tuple[str, tuple[str, ...]]] = []  # the open ones, each with its key
    for token in _TOKEN.findall(text):
        if token == "\n" and not brackets:
            key, naming = section, True
        elif token[0] in "#.\n":
            pass
        elif token in "]}" and brackets:
            brackets.pop()
            naming = False
        elif token == ",":
            key, naming = brackets[-1][1], brackets[-1][0] == "{"
        elif not naming:
            if token in "[{":
                brackets.append((token, key))
                naming = token == "{"
        elif token == "[":
            key = ()
        elif token == "]":
            section = key
        elif token == "=":
            naming = False
        else:
            key += (next(iter(tomllib.loads(f"{token} = 0"))) if token[0] in "\"'" else token,)
            lines.setdefault(".".join(key), line)
        line += token.count("\n")
    return lines


def explain(text: str, error: ValueError) -> str:
    """tomllib's complaint, with the slip behind it where that is a common one."""
    place = re.search(r"at line (\d+)", str(error))
    if not place:
        return f"not valid TOML: {error}; a quote or a bracket may be left open"
    lines, number = text.split("\n"), int(place[1])
    code = lines[number - 1].partition("#")[0].strip(" \t")
    if code.startswith("```"):
        return f"line {number}: this fence came along from a Markdown page; remove the ``` lines"
    if str(error).startswith(_DUPLICATE):
        fix = _duplicate(lines[: number - 1], code)
    else:
        fix = _stray_character(code) or _mend(code)
    return f"line {number}: {fix}" if fix else f"not valid TOML: {error}"


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except ValueError:
        return False
    return True


def _duplicate(before: list[str], code: str) -> str:
    name = code.partition("=")[0].strip()
    if not name.isprintable():
        return ""
    earlier = "\n".join(before)
    # A key that cannot clash stands in for this line, to learn which section it is in.
    probe = f'{earlier}\n"?" = 0'
    if not _is_toml(probe):
        return ""
    lines = key_lines(probe)
    if code.startswith("["):
        first, fix = lines.get(name.strip("[] ")), "put its keys under one heading"
    else:
        first, fix = lines.get(list(lines)[-1].removesuffix("?") + name), "keep one of them"
    return f"{name} is already on line {first}; {fix}" if first else ""


def _stray_character(code: str) -> str:
    if _CURLY_QUOTES & set(code):
        return 'these are typographic quotes, as a word processor makes; use straight ones: "'
    for char in code:
        if char != "\t" and not char.isprintable():
            name = unicodedata.name(char, "control character").lower()
            return f"there is an invisible {name} (U+{ord(char):04X}); type the line again"
    return ""


def _mend(code: str) -> str:
    if code.startswith((";", "//")):
        return "a comment starts with #"
    if code.startswith("["):
        return "" if _is_toml(code) else "a section's name stands alone in brackets, as in [pins]"
    match = re.fullmatch(r"([\w.-]+)\s*([=:\s])\s*(.*)", code, re.ASCII)
    if not match or (match[2] != "=" and not re.fullmatch(r"\S+", match[3])):
        return ""
    key, sign, value = match.groups()
    if sign != "=":
        return f"a key and its value need = between them, as in {key} = ..."
    if not value:
        return f"{key} has no value; give one, or remove the line"
    if _is_toml(code) or value[0] in "[{":
        return ""
    if re.search(r"\s(;|//)", value):
        return "a comment starts with #"
    if _is_toml(f"a = {value.rstrip(',;')}"):
        return f"remove the {value[-1]} at the end"
    if value.lower() in ("true", "false"):
        return f"write {key} = {value.lower()}, in lower case"
    if re.fullmatch(r"0\d+", value):
        return f"write {key} = {value.lstrip('0') or 0}, with no leading zero"
    if re.fullmatch(r"\d+(, *\d+){2,}|\d+, +\d+", value):
        return f"a list needs brackets; write {key} = [{value}]"
    if not set(value) & set("\"'\\"):
        return f'a word or a value with a unit needs quotes; write {key} = "{value}"'
    if value.count('"') % 2 or value.count("'") % 2:
        return "a quote is missing, or the two do not match"
    return ""
