"""The what-ifs and the paper's experiment, as pages."""

from cflp_xl.registry import PAGES

__all__ = ["PAGES"]
