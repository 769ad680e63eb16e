"""Orkisz's algorithm. Numbers such as (2.13) are the equations of his paper.

J. Orkisz, "A New Feasible Directions Algorithm for Effective Solution of Constrained Optimization
Problems".
"""
