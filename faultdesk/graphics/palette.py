"""What each colour role looks like on light and dark paper."""

from bisect import bisect_right

_ROLES = {
    "paper": ("#ffffff", "#1e2126"),
    "ink": ("#1b1f24", "#e6e9ed"),
    "muted": ("#5a626c", "#a3abb5"),
    "grid": ("#dde1e6", "#343941"),
    "dead": ("#a4a9b0", "#666d76"),
    "result": ("#0b4f9e", "#8fc1ff"),
    "voltage": ("#00606b", "#7fd6d0"),
    "fault": ("#d1121f", "#ff6b6b"),
    "bolt": ("#ffd21f", "#ffd21f"),
    "trip": ("#8a3ba8", "#d9a0f0"),
    "warning": ("#b85c00", "#ffb04d"),
    "ok": ("#1a7f37", "#5fd17f"),
    "highlight": ("#ff9f1a", "#ffb84d"),
    "selection": ("#1a73e8", "#66aaff"),
    "phase_a": ("#c62828", "#ff7b72"),
    "phase_b": ("#b07d00", "#f2cc60"),
    "phase_c": ("#1558b0", "#79b8ff"),
    "phase_ab": ("#b0397f", "#f08cc6"),
    "phase_bc": ("#14793c", "#5cc98a"),
    "phase_ca": ("#5b3fb5", "#b19cff"),
    "level_0": ("#6d5a3a", "#cdb68c"),
    "level_1": ("#b0397f", "#f08cc6"),
    "level_2": ("#b5620a", "#f2a65a"),
    "level_3": ("#14793c", "#5cc98a"),
    "level_4": ("#00808c", "#4fcfdb"),
    "level_5": ("#857500", "#d9c84f"),
    "level_6": ("#a82a2a", "#f58a80"),
    "level_7": ("#5b3fb5", "#b19cff"),
    "level_8": ("#1c4fb8", "#7aa7ff"),
}
_LEVEL_STARTS_KV = (1, 8, 17, 27, 50, 90, 180, 330)
_SCALE = ((44, 123, 182), (26, 152, 112), (217, 164, 6), (232, 106, 23), (200, 22, 40))


def colour_of(role: str, dark: bool = False) -> str:
    """`#rrggbb` for a role. A colour already in that form passes through."""
    return role if role.startswith("#") else _ROLES[role][dark]


def level_colour(kv: float) -> str:
    """The role of a voltage level. A voltage has the same colour in every study."""
    return f"level_{bisect_right(_LEVEL_STARTS_KV, kv)}"


def scale_colour(share: float) -> str:
    """Blue at 0 through green and amber to red at 1. It reads on both papers."""
    position = min(max(share, 0.0), 1.0) * (len(_SCALE) - 1)
    below = min(int(position), len(_SCALE) - 2)
    mixed = (a + (b - a) * (position - below) for a, b in zip(_SCALE[below], _SCALE[below + 1], strict=True))
    return "#" + "".join(f"{round(channel):02x}" for channel in mixed)
