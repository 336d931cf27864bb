import pytest

from faultdesk.model.devices.kinds import Relay
from faultdesk.model.study import Study
from faultdesk.model.validation import build
from faultdesk.protection.devices.new_devices import new_device


@pytest.mark.parametrize(("switch", "ct_a"), [("Coupler", 2000), ("Incomer", 2000), ("Outgoing", 400)])
def test_a_relay_on_a_breaker_between_buses_gets_a_ct_for_what_that_breaker_carries(switch, ct_a):
    """60 MVA is 1732 A at 20 kV."""
    rating = {"hv_bus": "HV", "mva": 60, "hv_kv": 150, "lv_kv": 20, "uk_percent": 12.5, "vector_group": "Dyn1"}
    ends = {"Incomer": ("LV", "A"), "Coupler": ("A", "B"), "Outgoing": ("A", "Head")}
    line = {"id": "L", "from_bus": "Head", "to_bus": "End", "length_km": 5, "r1_ohm_km": 0.2, "x1_ohm_km": 0.3}
    values = {
        "buses": [{"id": "HV", "kv": 150}, *({"id": name, "kv": 20} for name in ("LV", "A", "B", "Head", "End"))],
        "grids": [{"id": "Grid", "bus": "HV", "sc_mva": 4000}],
        "transformers": [{"id": "T1", "lv_bus": "LV"} | rating, {"id": "T2", "lv_bus": "B"} | rating],
        "switches": [{"id": name, "bus": bus, "to_bus": to_bus} for name, (bus, to_bus) in ends.items()],
        "lines": [line],
    }
    assert new_device(build(Study, values), Relay, "R", switch, "A").ct_primary_a == ct_a
