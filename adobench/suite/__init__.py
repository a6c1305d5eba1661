"""A standard set of problems, inputs of them for other codes, and a scorecard. See docs/suite.md."""
