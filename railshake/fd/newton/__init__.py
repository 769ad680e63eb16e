"""The newton direction rule: an interior method, which is not in Orkisz's paper."""
