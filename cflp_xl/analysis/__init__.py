"""Questions that take several solves: comparisons, what-ifs and the paper's experiment."""
