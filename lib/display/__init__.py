"""What the notebooks show: tables, checks against printed values, figures and explorers."""

from lib.display.explorer import explore
from lib.display.printed import check_printed, read_printed
from lib.display.style import COLOURS, panels, shades
from lib.display.table import Table

__all__ = ["COLOURS", "Table", "check_printed", "explore", "panels", "read_printed", "shades"]
