"""Rate expressions.

Text becomes a tree (`parsing`, `expression`), whose constants are worked out (`folding`) and whose names become indices
(`resolving`). Engines run Python source that is generated from the tree (`codegen`), and bound it with `bounds`.
"""
