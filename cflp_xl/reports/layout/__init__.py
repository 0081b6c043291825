"""The page builder, the styles and number formats that all pages share, and tables as plain text."""
