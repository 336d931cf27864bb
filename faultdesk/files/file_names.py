"""Makes a title into a file name that Windows, macOS and Linux all take."""

import re

_FORBIDDEN = re.compile(r'[\\/:*?"<>|\x00-\x1f]')
# Windows keeps these for devices, whatever follows a dot.
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[0-9¹²³]) *(?=\.|$)", re.IGNORECASE)


def safe_file_name(name: str) -> str:
    name = _FORBIDDEN.sub("-", name).lstrip(" ").rstrip(" .")
    return f"{device[1]}_{name[device.end() :]}" if (device := _DEVICE.match(name)) else name
