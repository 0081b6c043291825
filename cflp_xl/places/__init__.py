"""Geography: towns, ZIP codes, outlines for maps, and road distances. Nothing here reads a spreadsheet."""
