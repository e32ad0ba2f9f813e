"""Warnings from movement alone: velocity, tangent angle, onset of acceleration and failure forecast."""
