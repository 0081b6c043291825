"""What reading a table and reading a mapped range share: roles, mappings, parts and their cells."""
