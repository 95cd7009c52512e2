import io
import json
import pickle
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ppmp_core import Policy, PPMPError, fit, load_model, save_model
from ppmp_core.fitting.evaluation import predict


@pytest.fixture(scope="module")
def saved(stroke_model, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "model.ppmp"
    save_model(stroke_model, path)
    return path


def with_header(path, change):
    """A copy of a model file, with ``change`` applied to its JSON."""
    edited = path.with_name("edited.ppmp")
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(edited, "w") as new:
        header = json.loads(old.read("model.json"))
        change(header)
        for name in old.namelist():
            new.writestr(name, json.dumps(header) if name == "model.json" else old.read(name))
    return edited


@pytest.mark.parametrize("clock", [False, True])
def test_a_loaded_model_responds_the_same_and_describes_itself(strokes, tmp_path, clock):
    limits = [-np.inf, -1], [2, np.inf]
    model = fit(strokes, clock=clock, response_names=["ellbögen", "b"], limits=limits, frame="base")
    save_model(model, tmp_path / "m.ppmp")
    loaded, demo = load_model(tmp_path / "m.ppmp"), strokes[0]
    first, second = (predict(Policy(m), demo.time, demo.target)[0] for m in (model, loaded))
    assert (first == second).all()
    assert (loaded.response_names, loaded.frame) == (("ellbögen", "b"), "base")
    assert (loaded.lower.tolist(), loaded.upper.tolist()) == limits
    assert loaded.provenance == model.provenance


@given(st.floats(0.001, 0.999))
def test_a_truncated_file_is_named_as_such(saved, fraction):
    data, cut = saved.read_bytes(), saved.with_name("cut.ppmp")
    cut.write_bytes(data[: int(len(data) * fraction)])
    with pytest.raises(PPMPError, match=r"cut\.ppmp: the model is truncated"):
        load_model(cut)


@given(st.floats(0, 0.9999), st.integers(1, 255))
def test_a_changed_byte_is_refused_or_harmless(saved, stroke_model, where, flip):
    data, damaged = bytearray(saved.read_bytes()), saved.with_name("damaged.ppmp")
    data[int(where * len(data))] ^= flip
    damaged.write_bytes(data)
    try:
        model = load_model(damaged)
    except PPMPError:
        return
    assert (model.primitive.portrait.covariance == stroke_model.primitive.portrait.covariance).all()


def test_skills_milestones_and_a_bend_load_whole(
    skills_model, lagging, bent_model, gestures, saved
):
    path, take = saved.with_name("rich.ppmp"), gestures[0]
    for model in (skills_model, lagging[0], bent_model):
        save_model(model, path)
        first, second = (
            predict(Policy(each), take.time, take.target)[0] for each in (model, load_model(path))
        )
        assert (first == second).all()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda header: header.pop("recogniser"), "cannot recognise that many"),
        (lambda header: header["skills"].pop(), "do not match its skills"),
        (lambda header: header["recogniser"]["lengths"].pop(), "do not match its skills"),
        (lambda header: header["recogniser"]["home"].pop(), "home should have shape"),
        (lambda header: header["skills"][1]["swing"]["rest"].pop(), "rest should have shape"),
        (lambda header: header["skills"][1].update(mean="absent.npy"), "damaged"),
    ],
)
def test_wrong_skills_are_explained(skills_model, tmp_path, change, words):
    save_model(skills_model, tmp_path / "m.ppmp")
    with pytest.raises(PPMPError, match=words):
        load_model(with_header(tmp_path / "m.ppmp", change))


def test_foreign_files_are_refused(tmp_path):
    arrays = io.BytesIO()
    np.savez(arrays, mean=np.zeros(3))
    for content in (b"time,x\n0,1\n", pickle.dumps({}), arrays.getvalue()):
        (tmp_path / "other").write_bytes(content)
        with pytest.raises(PPMPError, match="not a PPMP model"):
            load_model(tmp_path / "other")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda header: header.update(version=99), "version 99, newer"),
        (lambda header: header["skills"][0].pop("plane"), "lacks 'plane'"),
        (lambda header: header["skills"][0]["plane"].update(scale=0), "scale is not positive"),
        (lambda header: header["response_names"].pop(), "should have shape"),
    ],
)
def test_a_wrong_header_is_explained(saved, change, words):
    with pytest.raises(PPMPError, match=words):
        load_model(with_header(saved, change))
