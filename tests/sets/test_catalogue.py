import hashlib
from functools import cache

import pytest

import harness
from harness.formats import detect
from harness.model.bounds import Bound
from harness.model.fingerprints import fingerprint
from harness.sets import catalogue, instance_set, records, references, selecting, shipped

SIZES = {
    "agatz": 582,
    "amazon": 13,
    "bogyrbayeva": 700,
    "gen": 125,
    "ha": 65,
    "ha-multidrop": 65,
    "mfstsp": 100,
    "murray-raj": 1600,
    "murray10": 72,
    "murray20": 240,
    "pdstsp": 90,
    "pdstsp-large": 120,
    "pdstsp-murray": 720,
    "pdsvrp": 135,
    "poi": 125,
    "poi-large": 150,
    "sacramento": 112,
}


@cache
def cases(name):
    return {(each.name, problem): each for _, problem, each in selecting.select(selecting.Selection([name]))}


def test_the_first_instance_of_each_of_bogyrbayevas_files_has_its_listed_size(data):
    entries = catalogue.entries("bogyrbayeva")
    firsts = {entry.name: entry.customers for entry in entries if entry.name.endswith("-1")}
    assert (len(entries), len(firsts)) == (SIZES["bogyrbayeva"], 7)
    assert {name: len(harness.load(name).customers) for name in firsts} == firsts


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=pytest.mark.slow) if name == "bogyrbayeva" else name for name in SIZES]
)
def test_every_instance_loads_with_its_listed_size(data, name):
    listed = {entry.name: entry.customers for entry in catalogue.entries(name)}
    assert len(listed) == SIZES[name]
    assert name == "amazon" or not any(each.notes for each in cases(name).values())
    assert {instance: len(each.customers) for (instance, _), each in cases(name).items()} == listed


@pytest.mark.parametrize(
    ("folder", "count"),
    [
        ("poi", 250),
        ("murray10", 36),
        ("murray20_matrices", 120),
        ("ha", 65),
        ("agatz", 582),
        ("sacramento", 112),
        ("amazon", 13),
        ("pdstsp", 210),
        ("pdsvrp", 135),
    ],
)
def test_a_folder_of_each_format_works_as_instances(data, folder, count):
    assert sum(1 for _ in detect.read_instances(data / folder)) == count


def test_checksums_are_those_of_the_files(data):
    for path, expected in instance_set.checksums().items():
        assert hashlib.sha256((data / path).read_bytes()).hexdigest() == expected


def test_each_published_value_belongs_to_its_data_and_rules(data):
    for row in shipped.table("published.csv"):
        rules = dict([row["rules"].split("=")]) if row["rules"] else {}
        assert fingerprint(cases(row["set"])[row["instance"], row["problem"]].with_rules(**rules)) == row["fingerprint"]


@pytest.mark.slow
@pytest.mark.parametrize("name", records.sets_in(shipped.RECORDS))
def test_the_referee_scores_every_record_as_stated(data, name):
    held = {(each.instance, each.problem): each for each in records.read(shipped.RECORDS, name)}
    too_small = {entry.name for entry in catalogue.entries(name) if name == "agatz" and entry.customers < 49}
    assert held.keys() == {key for key in cases(name) if key[0] not in too_small}
    for key, record in held.items():
        instance = cases(name)[key]
        assert harness.evaluate(instance, record.plan).objective == pytest.approx(record.objective, rel=1e-10)
        reference = references.reference(fingerprint(instance))
        assert record.fingerprint == fingerprint(instance)
        for value in references.published(record.fingerprint):
            slack = Bound(value.objective, value.tolerance).most - value.objective
            assert value.kind != "optimum" or record.objective >= value.objective - slack
            assert value.kind not in ("optimum", "best_known") or (record.bound or 0) <= value.objective + slack
        assert (record.bound or 0) <= reference.value <= record.objective * (1 + 1e-9) + reference.tolerance


@pytest.mark.parametrize(
    ("name", "problem", "most"),
    [("poi", "fstsp", 39), ("poi", "tspmd", 9), ("gen", "fstsp", 39), ("murray20", "fstsp", 20)],
)
def test_what_the_docs_call_proven_is(data, name, problem, most):
    instances = [each for (_, own), each in cases(name).items() if own == problem and len(each.customers) <= most]
    assert {references.reference(fingerprint(each)).kind for each in instances} == {"optimum"}


def test_a_reference_is_lost_when_a_rule_changes(data):
    instance = harness.load("poi-7-1")
    assert references.reference(fingerprint(instance)).value == 114.6
    assert references.reference(fingerprint(instance.with_rules(endurance=20))) is None


def test_values_from_other_conventions_are_never_references():
    for row in shipped.table("published.csv"):
        if row["set"] == "poi" and row["method"] in ("hga", "alns"):
            assert row["kind"] in ("reported", "indicative")
        assert row["source"]


def test_gen_never_changes():
    assert fingerprint(harness.load("gen-20-1")) == "10e8bf09a42795d3"
    assert len(harness.load("gen-1001-3").customers) == 1000


def test_selection_by_pattern_size_and_problem():
    selection = selecting.Selection(["gen"], only=["gen-7-*", "gen-10-3", "gen-55-1"], per_size=2, problems=["tspmd"])
    found = [(each.name, each.rules.drones) for _, _, each in selecting.select(selection)]
    assert found == [("gen-7-1", 5), ("gen-7-2", 5), ("gen-10-3", 5), ("gen-55-1", 5)]


def test_per_size_takes_from_each_family(data):
    chosen = selecting.select(selecting.Selection(["bogyrbayeva"], only=["*-n20-*"], per_size=2))
    assert [each.name for _, _, each in chosen] == [
        f"{kind}-n20-{n}" for kind in ("Random", "AmsterdamScaled") for n in (1, 2)
    ]


def test_every_five_drone_case_is_proved_to_30_nodes_on_poi_and_has_a_bound_above():
    held = {name: records.read(shipped.RECORDS, name) for name in ("poi", "gen")}
    assert all(each.bound for own in held.values() for each in own)
    assert all(each.is_optimal for each in held["poi"] if not each.instance.startswith("poi-40"))


def test_the_proofs_with_drones_at_the_depot_are_as_many_as_the_docs_say():
    proved = {
        name: sum(each.is_optimal for each in records.read(shipped.RECORDS, name))
        for name in records.sets_in(shipped.RECORDS)
    }
    assert (proved["pdstsp"], proved["pdstsp-murray"]) == (61, 720)
