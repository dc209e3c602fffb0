"""Text that users and vendors may come up with."""

from hypothesis import strategies as st

_AWKWARD = [
    *"/?#&=%+ \"'`\\|<>*_[](){}@:;,.\n\r\t\0\x1b",
    *("..", "%2F", "é", "ß", "İ", "日本", "🎬", "\u202e", "\u2028", "{{p1}}", "<{%fg 1%}>", "```"),
    *("null", "true", "NO", "4.0", "007", "class", "<img src=x>", "[a](https://a.example)", "\\|"),
]
TEXT = st.lists(st.sampled_from(_AWKWARD) | st.text(max_size=3), max_size=5).map("".join)
