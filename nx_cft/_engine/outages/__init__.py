"""Several colors that are down together.

Read `stack`, which makes one fault of them, and `numbering`. `agenda` goes through
those that matter depth first, and `levels` in batches. `scouting` tells from a tree
which do, and `probing` from one route. `examined` has those of a report, and keeps the
worst of its rows.
"""
