"""Preservers of the distances from some sources. Read `api`.

It hands over to `exact`, the default; to `stretch`; to `minimum`, for method "optimal";
or to the methods of the `paper`.
"""
