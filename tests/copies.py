"""The ways in which libraries copy an object. Each takes it, and a folder for files."""

import copy
import pickle

import joblib


def by_joblib(thing, folder, **options):
    joblib.dump(thing, folder / "dumped")
    return joblib.load(folder / "dumped", **options)


def out_of_band(thing, convert):
    buffers = []
    data = pickle.dumps(thing, 5, buffer_callback=buffers.append)
    return pickle.loads(data, buffers=map(convert, buffers))


WAYS = {
    "deepcopy": lambda thing, _: copy.deepcopy(thing),
    "pickle": lambda thing, _: pickle.loads(pickle.dumps(thing)),
    "joblib": by_joblib,
    "mapped": lambda thing, folder: by_joblib(thing, folder, mmap_mode="r"),
    "read-only": lambda thing, _: out_of_band(thing, bytes),
    "shared": lambda thing, _: out_of_band(thing, memoryview),
}
