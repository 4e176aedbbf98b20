"""Finds installed fonts for the letters that Matplotlib's own lacks."""

import contextlib
from collections.abc import Iterator

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text


def _letters_of(path: str) -> set[int]:
    try:
        return set(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):
        return set()


def _candidates() -> Iterator[font_manager.FontEntry]:
    """Plain faces first. Matplotlib's list is cached, so it may lack fonts that were installed since."""
    manager = font_manager.fontManager
    for path in sorted(set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}):
        with contextlib.suppress(OSError, RuntimeError):
            manager.addfont(path)
    usable = (font for font in manager.ttflist if not font.name.startswith(("cm", "Last Resort")))
    yield from sorted(usable, key=lambda font: (font.style != "normal", font.weight != 400, font.name))


def cover(drawing: Figure) -> None:
    """Gives each text that needs them other fonts to fall back on."""
    texts = [text for text in drawing.findobj() if isinstance(text, Text) and not text.get_text().isascii()]
    missing = {ord(letter) for text in texts for letter in text.get_text() if letter.isprintable()}
    missing -= _letters_of(font_manager.findfont(font_manager.FontProperties()))
    families = []
    for font in _candidates() if missing else ():
        found = missing & _letters_of(font.fname)
        families += [font.name] if found else []
        missing -= found
        if not missing:
            break
    for text in texts:
        text.set_fontfamily([*text.get_fontfamily(), *families])
