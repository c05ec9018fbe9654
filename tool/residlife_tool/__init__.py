"""The `residlife` command, and the own-data tool behind it.

Nothing here is imported by name from outside: `residlife` offers the public functions.
"""
