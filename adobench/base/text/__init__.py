"""The one place that decodes text and reads tables, as people save them."""

from adobench.base.text.decoding import read_start, read_text
from adobench.base.text.table import Table, read_table

__all__ = ["Table", "read_start", "read_table", "read_text"]
