"""Network reduction, port matrices from Zbus, the figures' values, and the base and angle reference."""

import random

import numpy as np
import pytest

from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import put
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.buses import Bus
from faultdesk.model.equipment.shunts import Load
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.study import Study
from faultdesk.studies.worked.blocks import NetworkConnection, SequenceNetworks
from tests.solver.random_networks import SHORT_CIRCUITS, random_faults
from tests.studies.worked.networks import reference, text_of, value_of, worked

NOT_BY_HAND = ("from the solution of the whole network", "are used instead", "No hand calculation")


def with_options(study, **values):
    return study.replace(working=study.working.changed(**values))


def sheet_of(study, *faults, **conditions):
    return worked(study, Case(id="c", faults=faults, **conditions))[0].sheet


def test_the_alternators_current_reads_as_in_its_source():
    study = reference("alternator")
    fault = study.case("slg at the busbar").faults[0]
    assert "I_a = 1.216∠−60° = " in text_of(sheet_of(study, fault))
    for mva, z1 in ((None, 0.365j), (100, 1.825j)):
        sheet = sheet_of(with_options(study, angle_reference="fault", base_mva=mva), fault)
        assert "I_a = 1.216∠−90° = −j1.216 kA" in text_of(sheet) and "V_F = c = 1 = 1∠0° pu" in text_of(sheet)
        assert value_of(sheet, "Z", "1") == pytest.approx(z1)


def test_the_figures_carry_the_values():
    study = with_options(reference("alternator"), angle_reference="fault")
    networks, joined = (
        block
        for block in sheet_of(study, Fault(type="slg", phases="a", bus="Busbar")).blocks
        if isinstance(block, SequenceNetworks | NetworkConnection)
    )
    branches = {sequence: [(b.name, b.value, bool(b.end)) for b in own] for sequence, own in networks.networks}
    assert branches[1] == [("G", "j0.045", False), ("T", "j0.12", True), ("L", "j0.2", True)]
    # The delta keeps the generator out of the zero sequence.
    assert branches[0] == [("T", "j0.36", False), ("L", "j1.5", True)]
    assert dict(joined.values).items() >= {"Z0": "j1.86", "I1": "0.3861∠−90°"}.items()


def test_parallel_generators_are_reduced_step_by_step():
    machines = [Generator(id=f"G{k}", bus="A", mva=mva, kv=11, x1_pu=0.2) for k, mva in enumerate((10, 20))]
    line = Line(id="L", from_bus="A", to_bus="B", length_km=1, r1_ohm_km=0, x1_ohm_km=1.21, r0_ohm_km=0, x0_ohm_km=2.42)
    study = with_options(put(Study(), Bus(id="A", kv=11), Bus(id="B", kv=11), *machines, line), base_mva=20)
    text = text_of(sheet_of(study, Fault(type="slg", phases="a", bus="B")))
    assert "(Z_1,G1 Z_1,G2) / (Z_1,G1 + Z_1,G2) = (j0.4 × j0.2) / (j0.4 + j0.2) = j0.13333 pu" in text
    assert "Z_1 = Z_1,a + Z_1,L = j0.13333 + j0.2 = j0.33333 pu" in text and "Z_0 = Z_0,a + Z_0,L" in text
    assert "Ybus" not in text


def test_a_mesh_is_reduced_through_a_star():
    sheet = sheet_of(reference("four-bus"), Fault(type="slg", phases="a", bus="1"))
    assert "becomes a star" in text_of(sheet) and "Ybus" not in text_of(sheet)
    # From the inverse of the network's admittance matrix, with each generator and its transformer as one shunt.
    y = np.diag([1 / 0.25, 1 / 0.29, 1 / 0.33, 0])
    for m, n, x in ((0, 1, 0.1), (0, 2, 0.2), (1, 3, 0.35), (2, 3, 0.4)):
        y[np.ix_([m, n], [m, n])] += np.array([[1, -1], [-1, 1]]) / x
    assert value_of(sheet, "Z", "1") == pytest.approx(1j * np.linalg.inv(y)[0, 0])


@pytest.mark.parametrize("seed", range(4))
def test_port_matrices_are_derived_for_gaps_buses_and_points_on_lines(seed):
    study, rng = put(reference("four-bus"), Load(id="Load", bus="4", mw=80, mvar=30)), random.Random(seed)
    study = with_options(study, base_mva=rng.choice([50, 100]), angle_reference=rng.choice(["source", "fault"]))
    at_230_kv = study.replace(buses=study.buses[:4], generators=(), transformers=())
    for count, types in ((1, ("open",)), (2, ("open",)), *[(2, ("open", "slg", "ll"))] * 4, (2, SHORT_CIRCUITS)):
        faults = [f for f in random_faults(rng, at_230_kv, count, types) if len(f.phases) < 3 or f.type != "open"]
        text = text_of(sheet_of(study, *faults, loads=True))
        if "No hand calculation" not in text:
            assert not any(words in text for words in NOT_BY_HAND) and "Check:" in text
            assert ("a gap takes the voltage" in text) == any(fault.type == "open" for fault in faults)


@pytest.mark.parametrize("bus", ["1", "2"])
def test_a_gap_and_a_fault_on_the_same_line(bus):
    gap = Fault(type="open", phases="a", branch="TL12", bus=bus)
    text = text_of(sheet_of(reference("four-bus"), gap, Fault(type="slg", phases="b", line="TL12", percent=30)))
    assert "Check:" in text and not any(words in text for words in NOT_BY_HAND)
