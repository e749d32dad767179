"""Runs the Python peers for the benchmark: one JSON request per line in, one reply per line out."""
import ctypes
import json
import sys
import time
import warnings

import flox
import numba
import numpy as np
import numpy_groupies as npg
import pandas as pd

warnings.simplefilter("ignore")


def scatter_add(g, a, size):
    sums = np.zeros(size)
    scope["c"].scatter_add(g.ctypes, a.ctypes, ctypes.c_long(len(g)), sums.ctypes)
    return sums


scope = {"ctypes": ctypes, "scatter_add": scatter_add, "np": np, "pd": pd, "flox": flox, "nb": npg.aggregate_nb, "npg": npg}


def load(name, path, dtype, shape):
    scope[name] = np.fromfile(path, dtype=dtype).reshape(shape)


def define(name, code):
    scope[name] = eval(code, scope)


def save(code, path):
    np.ascontiguousarray(eval(code, scope), dtype="float64").tofile(path)


def measure(code, calls):
    run = eval(f"lambda: {code}", scope)
    start = time.perf_counter()
    for _ in range(calls):
        run()
    return (time.perf_counter() - start) * 1000 / calls


def versions():
    modules = {"numpy-groupies": npg, "numba": numba, "numpy": np, "flox": flox, "pandas": pd}
    return {"Python": sys.version.split()[0], **{name: module.__version__ for name, module in modules.items()}}


for line in sys.stdin:
    name, *args = json.loads(line)
    print(json.dumps(globals()[name](*args)), flush=True)
