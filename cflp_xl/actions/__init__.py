"""What each button, command and formula does: it takes cells, and gives pages. It knows no file or host.

`dispatch` runs the actions that `cflp_xl.registry` lists. Most other modules here hold their handlers.
"""
