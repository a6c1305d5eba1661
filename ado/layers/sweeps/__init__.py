"""A second solver for a stack at high wave numbers, where light has been scattered only a few times."""
