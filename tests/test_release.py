"""Programs and files from the pinned release keep working, with the same bits."""

import inspect
import json
import pickle
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fictplay
import release
from reference import SUMMARY, TRACES, assert_identical

FOLDER = Path(__file__).parent / "data" / "52b2117"
PICKLES = sorted(path.stem for path in FOLDER.glob("*.pickle"))
# The release left rounding out of these, so today's may be wider.
CERTIFICATE = {"gap", "value_bounds"}


def answer(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def unpickle(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


def assert_same_bits(array, expected, name):
    assert (array.dtype, array.shape) == (expected.dtype, expected.shape), name
    assert array.tobytes() == expected.tobytes(), name


def assert_only_widened(new, old):
    widening = (new["value_bounds"] - old["value_bounds"]) * [-1, 1]
    assert (new["gap"] >= old["gap"]).all() and (widening.sum(axis=-1) >= 0).all()
    assert max(np.abs(widening).max(), (new["gap"] - old["gap"]).max()) < 1e-12


def assert_is_stored(result, name):
    """Compares with the file as numpy reads it, so that a fault in `load` cannot cancel out."""
    with np.load(FOLDER / f"{name}.npz") as stored:
        for field in ("payoffs", "t", *SUMMARY, *TRACES):
            if field in CERTIFICATE and name.endswith(".resumed"):
                assert_only_widened({each: getattr(result, each) for each in CERTIFICATE}, stored)
            elif field in stored:
                assert_same_bits(getattr(result, field), stored[field], field)
            else:
                assert getattr(result, field) is None, field


@pytest.mark.parametrize("name", release.RESULTS)
def test_a_saved_result_opens_and_resumes(name):
    old = fictplay.load(FOLDER / f"{name}.npz")
    assert_is_stored(old, name)
    assert_is_stored(old.resume(release.MORE_ROUNDS, record=release.LATER), f"{name}.resumed")


@pytest.mark.parametrize("name", release.RESULTS)
def test_the_same_call_saves_the_same_file(name, tmp_path):
    release.result(name).save(tmp_path / "new.npz")
    with np.load(tmp_path / "new.npz") as new, np.load(FOLDER / f"{name}.npz") as old:
        assert set(new) == set(old)
        unpinned = {"written_by": 0, "arithmetic": 0}
        headers = (json.loads(file["header"].item()) | unpinned for file in (new, old))
        assert next(headers) == next(headers)
        assert_only_widened(new, old)
        for member in set(old) - {"header"} - CERTIFICATE:
            assert_same_bits(new[member], old[member], member)


@pytest.mark.parametrize("name", release.MISREAD)
def test_a_wrong_result_opens_as_stored_and_goes_on_only_if_its_play_was_right(name, tmp_path):
    old = fictplay.load(FOLDER / f"{name}.npz")
    old.save(tmp_path / "again.npz")
    for copy in (old, fictplay.load(tmp_path / "again.npz"), pickle.loads(pickle.dumps(old))):
        assert_is_stored(copy, name)
        if name in ("lightly_graded", "graded_start"):
            assert_identical(copy.resume(50), release.misread(name).resume(50))
            continue
        assert not np.array_equal(copy.row_strategy, release.misread(name).row_strategy)
        with pytest.raises(ValueError, match=r"cannot continue.*changed play.*simulate it again"):
            copy.resume(50)


def test_a_wrong_sweep_opens_as_stored_with_a_warning(tmp_path):
    folder = shutil.copytree(FOLDER / "graded_sweep", tmp_path / "sweep")
    with pytest.warns(UserWarning, match="earlier version"):
        table = fictplay.sweep(release.GRADED, release.ROUNDS, rng=0, folder=folder)
    with np.load(next(folder.glob("*.npz"))) as stored:
        assert table.regret.tolist() == stored["regret"].ravel().tolist()


def test_a_half_finished_sweep_goes_on(tmp_path):
    folder = shutil.copytree(FOLDER / "sweep", tmp_path / "sweep")
    stored = {path: path.stat().st_ino for path in folder.iterdir()}
    assert fictplay.sweep(**release.SWEEP, folder=folder).to_dict("list") == answer("sweep")
    assert {path: path.stat().st_ino for path in stored} == stored
    assert (len(stored), len(list(folder.iterdir()))) == (1 + 4, 1 + 8)


def plain(value):
    """What a user can read from `value`, in types that compare."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, tuple):
        return type(value), [plain(item) for item in value]
    if not type(value).__module__.startswith("fictplay"):
        return value
    members = inspect.getmembers(value, lambda member: not callable(member))
    return type(value), {name: plain(member) for name, member in members if name[0] != "_"}


@pytest.fixture(scope="module")
def objects():
    return release.objects()


@pytest.mark.parametrize("name", sorted({*PICKLES} - {"functions"}))
def test_a_pickle_equals_the_same_object_made_today(name, objects):
    old, new = plain(unpickle(name)), plain(objects[name])
    if name == "Result":
        assert_is_stored(unpickle(name), "afp")
        # The gap's trace ends in the certificate, which is now wider.
        then, now = unpickle(name), objects[name]
        np.testing.assert_array_equal(then.gap_trace, np.c_[now.gap_trace[:, :-1], then.gap])
        old[1].update({field: new[1][field] for field in (*CERTIFICATE, "gap_trace")})
    if name == "Solution":
        # The release had no ratings, and reached the same equilibrium by another path.
        for field in ("row_strategy", "col_strategy", "value", "gap"):
            then, now = (getattr(each, field) for each in (unpickle(name), objects[name]))
            assert then == pytest.approx(now, abs=1e-15)
            old[1][field] = new[1][field]
        assert old[1]["row_ratings"] is old[1]["col_ratings"] is None
        old[1].update({field: new[1][field] for field in ("rounds", "row_ratings", "col_ratings")})
    assert old == new
    assert plain(pickle.loads(pickle.dumps(objects[name]))) == plain(objects[name])


@pytest.mark.parametrize("name", sorted({*PICKLES} - {"Settings"}))
def test_a_new_pickle_names_only_public_modules(name, objects):
    modules = re.findall(rb"c(fictplay[\w.]*)\n", pickle.dumps(objects[name], protocol=2))
    assert modules and {module.decode() for module in modules} <= {*release.MODULES}


def test_every_public_class_has_a_pickle_above(objects):
    members = (member for module in release.MODULES for member in release.public(module).values())
    later = (fictplay.GameTree, fictplay.GrowthPerDecade)
    assert {*filter(inspect.isclass, members)} <= {*map(type, objects.values()), *later}


def test_pickled_functions_are_todays(objects):
    assert unpickle("functions").items() <= objects["functions"].items()


def test_pickled_objects_go_on():
    resumed = unpickle("Result").resume(release.MORE_ROUNDS, record=release.LATER)
    assert_is_stored(resumed, "afp.resumed")
    learner = unpickle("Learner")
    assert {"actions": release.teach(learner, 60), "regret": learner.regret} == answer("learner")
    assert fictplay.solve(unpickle("Game"), init=unpickle("Solution")).method == "init"


@pytest.mark.parametrize("name", ["Result", "Table", "functions"])
def test_a_pickle_opens_before_fictplay_is_imported(name):
    code = "import pickle, sys; pickle.load(open(sys.argv[1], 'rb'))"
    subprocess.run([sys.executable, "-c", code, FOLDER / f"{name}.pickle"], check=True)


def test_no_public_signature_loses_anything():
    today = release.surface()
    for name, released in answer("surface").items():
        assert name in today
        positional = [parameter for parameter in released if "POSITIONAL" in parameter]
        assert today[name][: len(positional)] == positional, name
        assert {*released} <= {*today[name]}, name
        assert all(" = " in added for added in {*today[name]} - {*released}), name
