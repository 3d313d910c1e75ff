"""Text as the programs that read series expect it."""


def dos_text(lines: list[str]) -> bytes:
    """Return ASCII, with CR LF after each line."""
    return "".join(f"{line}\r\n" for line in lines).encode("ascii", errors="replace")
