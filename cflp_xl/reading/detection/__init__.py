"""Tables to the lines of the Reading. Every guess, and the whole vocabulary, is here."""
