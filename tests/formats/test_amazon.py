import json
import tracemalloc

import pytest

import harness
from harness import InputError
from harness.formats import detect
from harness.formats.text import json_stream


def write_routes(folder, routes, stops, *, times=True):
    """Files shaped like the challenge's. The station is the last stop, and NaN appears bare."""
    keys = [f"S{number}" for number in range(stops)]
    places = {
        key: {
            "lat": 40 + index / 1000,
            "lng": -80,
            "type": "Station" if key == keys[-1] else "Dropoff",
            "zone_id": float("nan"),
        }
        for index, key in enumerate(keys)
    }
    parcel = {
        "planned_service_time_seconds": 90,
        "dimensions": {"depth_cm": 10, "height_cm": 10, "width_cm": 20},
    }
    contents = {"route_data": {"stops": places}, "package_data": {key: {"P": parcel} for key in keys[:-1]}}
    if times:
        contents["travel_times"] = {a: {b: 60.0 * i + j for j, b in enumerate(keys)} for i, a in enumerate(keys)}
    for name, content in contents.items():
        text = json.dumps(content)
        with (folder / f"{name}.json").open("w") as file:
            file.writelines(f'{"," if number else "{"}"RouteID_{number}": {text}' for number in range(routes))
            file.write("}")


def test_the_station_is_the_depot_and_times_are_in_minutes(tmp_path):
    write_routes(tmp_path, 2, 3)
    instance = harness.load(f"{tmp_path}::RouteID_1")
    assert [(node.name, node.demand, node.service) for node in instance.nodes] == [
        ("S2", 0, 0),
        ("S0", 2, 1.5),
        ("S1", 2, 1.5),
    ]
    assert (instance.truck_time[0, 1], instance.truck_time[1, 0]) == (2, 2 / 60)
    assert "implies these rules" in instance.notes[0] and len(instance.notes) == 1


def test_without_travel_times_the_assumption_is_noted(tmp_path):
    write_routes(tmp_path, 1, 3, times=False)
    assert "great-circle" in harness.load(tmp_path).notes[0]


@pytest.mark.slow
def test_memory_does_not_grow_with_the_files(tmp_path, monkeypatch):
    monkeypatch.setattr(json_stream, "_CHUNK", 100_000)
    write_routes(tmp_path, 100, 60)
    tracemalloc.start()
    count = sum(1 for _ in detect.read_instances(tmp_path))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 100
    assert peak < (tmp_path / "travel_times.json").stat().st_size / 3


def test_a_file_cut_short_is_refused(tmp_path):
    write_routes(tmp_path, 2, 3)
    path = tmp_path / "travel_times.json"
    path.write_text(path.read_text()[:-20])
    with pytest.raises(InputError, match=r"travel_times\.json, line 1: not valid JSON"):
        list(detect.read_instances(tmp_path))
