"""What the preservers for sources and for pairs share: pairs that are served in turn.

`walks` sends a pair through the fault sets on its routes. On those, `buying` builds a
plan, `local_search` improves one, and `cuts` finds the length-bounded cuts for method
"optimal". `options` checks the options of both preservers against their method.
"""
