"""Reports on the studies: the what-ifs, Greenfield and the paper's experiment.

Each study has a module whose function `outcome` turns the study's result into sheets, text and JSON. The
names of the sheets are in `cflp_xl/registry.py`.
"""
