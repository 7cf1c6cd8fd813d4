"""The compiled engines, `gillespie` and `tau`.

The modules in `template` are ordinary Numba source that imports one generated module, `structure`. `cache` puts a
copy of them beside the `structure` of each model, where Numba compiles and caches them.
"""
