"""Lists of numbers as people type them into a setting."""

from __future__ import annotations

import re


def listed(text: str) -> list[str]:
    """The items, ready for `float`. Commas are decimal where spaces or semicolons alone part the items.

    >>> listed("0.5,2"), listed("1, 5,2"), listed("1,5 2,5"), listed("0,5; 2")
    (['0.5', '2'], ['1', '5', '2'], ['1.5', '2.5'], ['0.5', '2'])
    """
    text = text.strip()
    commas_part_items = not re.search(r"[\s;]", text) or re.search(r",\s|\s,|,$|[.,]\d*,|,\d*\.", text)
    return re.findall(r"[^\s,;]+", text if commas_part_items else text.replace(",", "."))
