"""`estimate_flight` on arrays. All but `answers` need Numba.

`legs` and `windows` turn rows into the kernel's table, `threads` solves that, `rows` checks and
reports it, and `answers` keeps the results.
"""
