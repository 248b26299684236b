"""The paper's method, for the strip and the disc.

Read it in this order: apertures, basis, assembly, water, eigensolver, high_spot, modes, profiles,
solver. Three more files stand to one side: potential and section give the flow under a mode, and
fixed_point is the paper's Algorithm 1. Nothing here imports an extension.
"""
