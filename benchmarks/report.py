"""A row of the report: what, the figure, its baseline, the target, and whether it is met."""

Row = tuple[str, str, str, str, bool]


def ms(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms" if seconds < 0.1 else f"{seconds * 1000:.0f} ms"
