"""Instruments' exports and typed results."""
