"""Whether values agree with exact ones, given their noise."""
