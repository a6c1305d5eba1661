"""The ways into the two codes, `exact` and `simulate`, and the diffusion estimates."""
