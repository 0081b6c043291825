"""The inputs as sheets: the problem itself, the Reading, places and road distances."""
