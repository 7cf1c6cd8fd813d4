"""What the compiled engines, `gillespie` and `tau`, share.

A kernel is fast because the model's shape is constant when it compiles. So the folders named `template`, here and in
those engines, are ordinary Numba source that imports one generated module, `structure`. For each model, `cache` puts a
copy of them beside its `structure`, where Numba compiles and caches them.

Kernels are a plain subset of Python, which `lean` describes. A template imports templates relatively,
which finds the copies, and all else absolutely.
"""
