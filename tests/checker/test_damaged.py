"""Whatever a file holds, the outcome is a verdict or an `InputError`, and never a false claim."""

import json
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ik7core as ik7
from ik7core.cli import main

SOLVED = ["travel", "obstacles", "position-polynomial"]
TASKS = ["slide", "mimic", "cone", "box", "nearest"]
VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-2, 9)
    | st.integers()
    | st.floats()
    | st.sampled_from([10**400, 1.7e308, -1.7e308, 5e-324, "half-angle", "reach", "target", "travel"])
    | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=4,
)


def damage(data, holder):
    """Change, replace, drop or repeat one value at some depth."""
    while True:
        key = data.draw(st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder))))
        if not (holder[key] and isinstance(holder[key], dict | list) and data.draw(st.integers(0, 15)) < 15):
            break
        holder = holder[key]
    action = data.draw(st.integers(0, 5))
    if action < 3 and isinstance(holder[key], float):  # Only a readable file gets as far as the proof.
        holder[key] += data.draw(st.sampled_from([0.01, -0.01, 1.0, -1e3]))
    elif action == 4:
        del holder[key]
    elif action == 5 and isinstance(holder, list):
        holder.append(holder[key])
    else:
        holder[key] = data.draw(VALUES)


def outcomes(fresh, names, spoil, examples, if_valid):
    """How often spoilt certificates are valid, not valid and unreadable. Unspoilt, all must be valid."""
    assert all(ik7.verify(fresh(name)) for name in names)
    counts = Counter()

    @settings(max_examples=examples)
    @given(st.sampled_from(names), st.data())
    def check(name, data):
        certificate = fresh(name)
        spoil(data, certificate)
        try:
            valid = ik7.verify(certificate).valid
        except ik7.InputError:
            counts["unreadable"] += 1
            return
        counts["valid" if valid else "not valid"] += 1
        assert not valid or if_valid(certificate, fresh(name))

    check()
    print(counts)
    return counts


@pytest.mark.slow
def test_damage_anywhere(stored):
    def spoil(data, certificate):
        damage(data, data.draw(st.sampled_from([certificate, certificate["proof"]["leaves"][0]])))

    def same_claim(certificate, original):
        return all(certificate[key] == original[key] for key in ("status", "cost", "lower_bound"))

    counts = outcomes(stored, ["reach", "infeasible", *SOLVED], spoil, 300, same_claim)
    assert min(counts["valid"], counts["not valid"], counts["unreadable"]) >= 5, counts


@pytest.mark.slow
def test_no_evidence_proves_that_a_solved_problem_is_infeasible(stored):
    def spoil(data, certificate):
        certificate.update(status="infeasible", q=None, cost=None, lower_bound=None)
        for leaf in certificate["proof"]["leaves"]:
            leaf["bound"] = 1e3
            damage(data, leaf["evidence"])

    counts = outcomes(stored, SOLVED, spoil, 200, lambda *_: False)
    assert counts["not valid"] >= 10, counts


@pytest.mark.slow
def test_no_damage_to_version_2_raises_a_bound(written):
    def spoil(data, certificate):
        evidence = certificate["proof"]["leaves"][0]["evidence"]
        damage(data, data.draw(st.sampled_from([certificate, certificate["robot"], evidence])))

    def same_cost(certificate, original):
        return certificate["lower_bound"] <= certificate["cost"] == original["cost"]

    counts = outcomes(written, TASKS, spoil, 100, same_cost)
    assert min(counts["valid"], counts["not valid"], counts["unreadable"]) >= 3, counts


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"gap": 1e-06', '"gap": NaN', "NaN is not a number"),
        ('"gap": 1e-06', '"gap": 1e999', "gap must be a finite number"),
        ('"gap": 1e-06', '"gap": true', "gap must be a finite number"),
        ('"gap": 1e-06', '"gap": "1e-06"', "gap must be a finite number"),
        ('"gap": 1e-06', '"gap": ' + "9" * 5000, "not strict JSON"),
        ('"gap": 1e-06', '"gap": ' + "[" * 100_000, "nested too deeply"),
        ('"gap": 1e-06', '"gap": 1, "gap": 1e-06', "'gap' appears twice"),
        ('"gap": 1e-06', '"gap": 1e-06, "safe": true', "unknown key 'safe'"),
        ('"gap": 1e-06, ', "", "has no 'gap'"),
        ('"version": 1', '"version": 4', "Update ik7"),
        ('"version": 1', '"version": true', "whole number"),
        ('"version": 1', '"version": 1.5', "whole number"),
        ('"format"', '"other"', "not a certificate"),
        ('"over": [', '"over": [' + "0, " * 16, "the limit is 16"),
        ('"over": [', '"over": [-1, ', "whole number"),
        ('"joint_names": [', '"joint_names": [' + '"j", ' * 99, "the limit is 16"),
        ("}]}}", "}]", "cut off"),
    ],
    ids=lambda value: value[:30],
)
def test_malformed_text(stored, tmp_path, old, new, message):
    text = json.dumps(stored("pose"))
    assert old in text
    (tmp_path / "c.json").write_text(text.replace(old, new))
    with pytest.raises(ik7.InputError, match=message):
        ik7.verify(tmp_path / "c.json")


@pytest.mark.slow
def test_the_time_limit_ends_a_check(stored):
    certificate = stored("pose")
    cuts = certificate["proof"]["leaves"][0]["evidence"]["cuts"]
    cuts += [{"start": 0, "length": 7, "products": [], "multipliers": []}] * 9000
    with pytest.raises(ik7.InputError, match="raise `time_limit=`"):
        ik7.verify(certificate, time_limit=0.05)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_that_an_editor_saved(stored, tmp_path, encoding):
    text = json.dumps(stored("travel"), indent=2, sort_keys=True).replace("\n", "\r\n")
    (tmp_path / "c.json").write_bytes(text.encode(encoding))
    assert ik7.verify(tmp_path / "c.json") == ik7.verify(stored("travel"))


def test_whole_numbers_with_a_point(stored):
    assert ik7.verify(json.loads(json.dumps(stored("obstacles")), parse_int=float))


@pytest.mark.slow
def test_the_command(tmp_path, capsys):
    path = tmp_path / "proof.json"
    target = ["--position", "0.5,0.1,0.4", "--rpy", "3,0.2,0.1"]
    assert main(["solve", "iiwa", *target, "--certificate", str(path)]) == 0
    capsys.readouterr()
    assert main(["verify", str(path)]) == 0
    assert "position (0.5, 0.1, 0.4) m" in capsys.readouterr().out

    certificate = json.loads(path.read_text())
    certificate["lower_bound"] += 1
    certificate["robot"]["name"] = "\x1b[2J\nValid."
    path.write_text(json.dumps(certificate))
    assert main(["verify", str(path)]) == 1
    shown = capsys.readouterr().out
    assert shown.startswith("NOT VALID")
    assert "\x1b" not in shown
    assert "Valid." not in shown.splitlines()
    assert main(["verify", str(path), "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["valid"] is False

    path.write_bytes(b"\x89PNG\0\0")
    for unreadable in (path, tmp_path, tmp_path / "absent.json"):
        assert main(["verify", str(unreadable)]) == 2
        assert capsys.readouterr().err.startswith("Error: ")
