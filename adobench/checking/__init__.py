"""The check of another code's result against the exact solution. docs/check.md is its manual."""
