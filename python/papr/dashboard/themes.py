"""Colours."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Theme:
    window: str
    face: str
    line: str
    text: str
    muted: str
    traces: tuple[str, ...]

    def style_sheet(self) -> str:
        return f"""
            QWidget {{ background: {self.window}; color: {self.text}; }}
            QFrame#face, QPushButton {{
                background: {self.face}; border: 1px solid {self.line}; border-radius: 4px;
            }}
            QFrame#face QLabel {{ background: transparent; }}
            QLabel#muted {{ color: {self.muted}; }}
            QLabel#title {{ font-weight: bold; }}
            QLabel#problem {{ background: #b3261e; color: white; padding: 6px; }}
            QLabel#figure {{ font-size: 24pt; font-weight: bold; }}
            QLabel#figure[compact="true"] {{ font-size: 17pt; }}
            QPushButton {{ padding: 4px 10px; }}
            QPushButton:hover, QPushButton:focus {{ border-color: {self.traces[0]}; }}
            QPushButton:disabled {{ color: {self.line}; }}
            QPushButton:checked {{ background: {self.traces[0]}; color: {self.face}; }}
        """

    def compact_style_sheet(self, is_roomy: bool) -> str:
        """It follows the other."""
        return f"""
            QWidget {{ font-size: 12px; }}
            QLabel#number {{ font-size: {18 if is_roomy else 15}px; font-weight: bold; }}
            QPushButton {{ padding: 0; }}
        """


THEMES = {
    "light": Theme(
        "#eef0f3", "#ffffff", "#c9ced6", "#1b1f24", "#5c6570",
        ("#0b62c4", "#c85400", "#12804a", "#9333b8"),
    ),
    "dark": Theme(
        "#1b1f26", "#0e1116", "#363d48", "#e8ebef", "#929ca8",
        ("#ffd23f", "#3ec9f0", "#5fdd8b", "#ef8cf5"),
    ),
}  # fmt: skip

UNCHECKED = "#6b7280"
CLIPPING, HAS_CLIPPED, CLEAR = "#d92626", "#a86400", "#1f7a45"
