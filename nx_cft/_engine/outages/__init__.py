"""Several colors that are down together. Read `stack`, which makes one fault of them,
then `agenda`, which goes through those that matter, and `numbering`.
"""
