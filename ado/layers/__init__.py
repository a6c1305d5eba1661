"""Stacks of flat layers with Fresnel faces. docs/layers-method.md derives the steps, one to a module."""
