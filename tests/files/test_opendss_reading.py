"""Scripts as people write them, compared with what OpenDSS makes of them."""

import random

import pytest

from faultdesk.files.convert import import_file
from faultdesk.files.opendss.reading.reader import read_opendss
from faultdesk.model.checks import check_network
from faultdesk.model.equipment.banks import Regulator, TransformerBank
from faultdesk.model.equipment.branches import Line
from faultdesk.model.equipment.transformers import Transformer
from scripts.check_opendss import fault_error, load_flow_error_pu
from tests.files.support import DATA

HEAD = "Clear\nSet DefaultBaseFrequency=50\nNew Circuit.c basekv=20 bus1=s mvasc3=250 mvasc1=200 pu=1.02\n"
CODE = (
    "New LineCode.m nphases=3 units=km rmatrix=[.4|.1 .42|.09 .11 .41] xmatrix=[.9|.4 .88|.3 .35 .91]"
    " cmatrix=[9|-2 9|-1 -2 9]\n"
)
MAIN = HEAD + CODE + "New Line.main s a linecode=m length=3 units=km\n"
LOAD = "New Load.far bus1=b kv=20 kw=900 pf=.9\n"
WIRES = """
New WireData.big Rac=.306 Runits=mi GMRac=.0244 GMRunits=ft diam=.721 radunits=in normamps=530
New WireData.small Rdc=.6 Runits=km radius=.5 radunits=cm
New CNData.cn k=13 DiaStrand=.064 Rstrand=2.8 epsR=2.3 InsLayer=.22 DiaIns=1.06 DiaCable=1.16 Rac=.077 GMRac=.2 diam=.57
~ Runits=kft Radunits=in GMRunits=in
New TSData.ts DiaShield=.88 TapeLayer=.005 InsLayer=.22 DiaIns=.82 DiaCable=1.06 Rac=.18 GMRac=.13 diam=.37
~ Runits=kft Radunits=in GMRunits=in
New LineSpacing.pole nconds=4 nphases=3 units=m x=[-1 0 1.2 .2] h=[10 10.4 10 8]
New LineSpacing.trench nconds=4 nphases=3 units=ft x=[-.5 0 .5 1] h=[-4 -4 -4 -4]
New LineGeometry.pole nconds=4 nphases=3 reduce=y
~ cond=1 wire=big x=-4 h=28 units=ft
~ cond=2 wire=big x=-1.5 h=28
~ cond=3 wire=big x=1 h=8.5 units=m
~ cond=4 wire=small x=0 h=7
New LineGeometry.unreduced nconds=4 nphases=3 spacing=pole wires=[big big big small]
"""
BANK = "New Transformer.{} phases=1 buses=[{}] kvs=[{}] kvas=[{kva} {kva}] xhl=3 %rs=[.6 .7] {more}\n"
SPLIT = "New Transformer.t phases=1 windings=3 buses=[a.2 b.1.0 b.0.2] kvs=[11.547 .12 .12] kvas=[50 50 50] "
TRANSFORMER = "New Transformer.t kvs=[20 .4] kvas=[630 630] xhl=5 %loadloss=1.1 "
LV_LOADS = "New Load.l1 bus1=b.1.2 phases=1 kv=.4 kw=90\nNew Load.l3 bus1=b conn=delta kv=.4 kw=200 model=5\n"


def bank(name, buses, kvs, kva=100, more=""):
    return BANK.format(name, buses, kvs, kva=kva, more=more)


AGREEING = {
    "values by position": "New Line.x a b m 2 3\nNew Load.l 3 b 20 500 .9\n",
    "abbreviations": "new line.x bus1=a bus2=b linec=m len=1500 u=ft\nn load.l bus=b kv=20 kw=800 kvar=100 mod=2\n",
    "arithmetic": "New Line.x a b r1=(1 4 /) x1={2 sqrt 3 /} r0='.3 2 *' x0=[30 sin 2 ^ 4 *] length=2\n" + LOAD,
    "variables": "var @km=4 @end=b\nNew Line.x a @end.1.2.3 m (@km 2 /)\n" + LOAD,
    "edits": "New Line.x a b m 1\n" + LOAD + "Edit Line.x length=4\nLine.main.length=1\n~ units=mi\nLoad.far.kw=99\n",
    "batch edits": "New Line.x a b m 1\n" + LOAD + "BatchEdit Line.^ma length=6\nSet loadmult=1.7\n",
    "like": "New Line.x like=main bus1=a bus2=b\n" + LOAD + "New Load.two like=far bus1=a kvar=700\n",
    "comments": "New Line.x a b m 2 ! length=9\n// New Line.y a b m 1\n/* New Line.z a b m 1\nClear\n*/\n" + LOAD,
    "units after impedances": "New Line.x a b r1=.2 x1=.3 r0=.5 x0=1 length=4 units=mi\n" + LOAD,
    "susceptance": "New Line.x a b r1=.2 x1=.3 b1=90 b0=60 length=20\n" + LOAD,
    "another base frequency": "Edit LineCode.m basefreq=60\nNew Line.x a b m 5\n" + LOAD,
    "kron": "New LineCode.k nphases=3 rmatrix=[.4|.1 .4|.1 .1 .7] xmatrix=[1|.4 1|.5 .4 1.1] kron=y\n"
    "New Line.x a.3.1 b.3.1 k 4\nNew Load.l bus1=b.3.1 phases=2 kv=20 kw=400\n",
    "dead conductors":
        "New Line.x a.2 c.2 phases=1 r1=1 x1=1\nNew Line.y c b m 2\nNew Load.l bus1=b.2 phases=1 kv=11.5\n",
    "swapped nodes": "New Line.x a.1.2.3 b.2.1.3 m 2\nNew Load.l bus1=b.1 phases=1 kv=11.5 kw=700\n",
    "switches":
        "New Line.x a b switch=y\nNew Line.y s b m 1\nNew Line.z s b switch=y enabled=no\nOpen Line.y 2\n" + LOAD,
    "deri": WIRES + "New Line.x a b geometry=pole length=9 units=km rho=300\n" + LOAD,
    "carson": WIRES + "Set earthmodel=carson\nNew Line.x a b geometry=pole length=9 units=km\n" + LOAD,
    "full carson": WIRES + "New Line.x a b geometry=pole length=9 units=km earthmodel=fullcarson\n" + LOAD,
    "earthed fourth wire": WIRES + "New Line.x a.1.2.3.0 b.1.2.3.0 geometry=unreduced length=9 units=km\n" + LOAD,
    "spacing": WIRES + "New Line.x a b spacing=pole wires=[big big big small] length=9000\n" + LOAD,
    "concentric cables":
        WIRES + "New Line.x a b spacing=trench cncables=[cn cn cn] wires=[small] length=9 u=km\n" + LOAD,
    "taped cables": WIRES + "New Line.x a b spacing=trench tscables=[ts ts ts] wires=[small] length=9 u=km\n" + LOAD,
    "source by currents": "Edit Vsource.source isc3=6000 isc1=900 x1r1=9 x0r0=.5\n",
    "source by impedances": "Edit Vsource.source z1=[.2 2] z0=[30 3]\n",
    "source in per unit": "Edit Vsource.source basemva=50 puz1=[.02 .2] puz0=[.1 .3]\n",
    "delta-star": TRANSFORMER + "buses=[a b] conns=[d y] taps=[.975 1.01]\n" + LV_LOADS,
    "leading star": TRANSFORMER + "buses=[a b] conns=[d y] leadlag=euro\n" + LV_LOADS,
    "low side first": "New Transformer.t buses=[b a] conns=[y d] kvs=[.4 20] kva=630 xhl=5\n" + LV_LOADS,
    "neutral resistor": TRANSFORMER + "buses=[a b.1.2.3.4] conns=[d y] wdg=2 rneut=.2 xneut=.1\n" + LV_LOADS,
    "neutral reactor to an earth grid": TRANSFORMER + "buses=[a b.1.2.3.4] conns=[d y]\n"
    "New Reactor.n phases=1 bus1=b.4 bus2=b.10 r=0 x=.3\nNew Reactor.grid phases=1 bus1=b.10 bus2=b.0 r=.2 x=0\n",
    "neutral reactor": TRANSFORMER + "buses=[a b.1.2.3.4] conns=[d y]\nNew Reactor.n phases=1 bus1=b.4 r=.3 x=.2\n",
    "three windings": "New Transformer.t windings=3 buses=[a c b] conns=[y d y] kvs=[20 .69 6] kvas=[900 300 600]"
    " %rs=[.4 .5 .6] xhl=7 xht=5 xlt=4\nNew Load.l bus1=b.1 phases=1 kv=3.46 kw=200\n",
    "transformer code": "New XfmrCode.c phases=1 kvs=[11.547 .23] kvas=[50 50] xhl=2.5 %noloadloss=.3\n"
    "New Transformer.t xfmrcode=c buses=[a.3 b.1]\nNew Load.l bus1=b.1 phases=1 kv=.23 kw=40\n",
    "centre tap": SPLIT + "%rs=[.6 1.2 1.2] xhl=2.04 xht=2.04 xlt=1.36\nNew Load.l bus1=b.1 phases=1 kv=.12 kw=20\n",
    "unlike halves": SPLIT + "%rs=[.6 1.2 1] xhl=2 xht=2.3 xlt=1.4\nNew Load.l bus1=b.1.2 phases=1 kv=.24 kw=30\n",
    "halves out of step": SPLIT.replace("b.0.2", "b.2.0") + "%rs=[.6 1.2 1] xhl=2 xht=2.3 xlt=1.4\n",
    "default reactances": "New Transformer.t windings=3 buses=[a b c] kvs=[20 6 .4]\n",
    "open delta": bank("p", "a.1 b.1.2", "11.547 .4") + bank("q", "a.2 b.2.3", "11.547 .4", 300) + LV_LOADS,
    "floating star": "".join(bank(k, f"a.{k}.4 b.{k}.{k % 3 + 1}", "11.547 .4") for k in (1, 2, 3)) + LV_LOADS,
    "regulators":
        "".join(bank(f"r{k}", f"a.{k} b.{k}", "11.5 11.5", 3000, f"taps=[1 1.0{k}]") for k in (1, 2, 3)) + LOAD,
    "tap numbers": bank("r", "a.1 b.1", "11.5 11.5") + "New RegControl.r transformer=r winding=2 tapnum=7\n",
    "misrated transformer": bank("t", "a.1 b.1", "20 .4") + "New Load.l bus1=b.1 phases=1 kv=.23 kw=20\n",
    "capacitors": "New Capacitor.c bus1=a kv=22 numsteps=3 kvar=[900 900 900] states=[1 0 1]\n"
    "New Capacitor.d bus1=a.1.3 phases=1 conn=delta kv=20 cuf=9\nNew Capacitor.f bus1=a bus2=a.4.4.4 kv=20 harm=5\n",
    "series elements":
        "New Reactor.x a c r=1 lmh=20\nNew Capacitor.y c b cuf=900\nNew Reactor.z b kvar=900 kv=20\n" + LOAD,
    "allocated loads": "New Load.l bus1=a kv=20 xfkva=900 pf=.8\nNew Load.k bus1=a kv=20 kwh=90000 cfactor=3\n"
    "New Load.v bus1=a kv=20 kva=700 pf=-.9 model=4 cvrwatts=.7\nSet allocationfactors=.9\n",
    "misrated load": "New Load.l bus1=a.1 phases=1 kv=20 kw=900\n",
    "inverters at their rating": "New PVSystem.p bus1=a kv=20 kva=2000 pmpp=2000 pf=.8\n"
    "New PVSystem.q like=p bus1=s wattpriority=y\nNew Storage.b bus1=a kv=20 kwrated=900 kva=900 kw=500 kvar=100\n",
    "generation": "New PVSystem.p bus1=a kv=20 kva=2000 pmpp=1800 irrad=.9 pf=.95\nNew Load.n bus1=a kv=20 kw=-700\n",
}  # fmt: skip


def written(tmp_path, text):
    path = tmp_path / "master.dss"
    path.write_text(text, encoding="utf-8")
    return path


def assert_agrees(path, buses=6):
    study = read_opendss(path).study
    assert not check_network(study)
    error, place = fault_error(path, study, buses)
    assert error < 3e-4, place
    assert load_flow_error_pu(path, study) < 1e-4


@pytest.mark.parametrize("name", AGREEING)
def test_faults_and_load_flow_agree_with_opendss(tmp_path, name):
    assert_agrees(written(tmp_path, MAIN + AGREEING[name]))


@pytest.mark.parametrize("seed", range(6))
def test_random_feeders_agree_with_opendss(tmp_path, seed):
    chance, lines, nodes = random.Random(seed), [MAIN, WIRES], {"a": [1, 2, 3]}
    for k in range(12):
        start = chance.choice(list(nodes))
        own = nodes[f"n{k}"] = chance.sample(nodes[start], chance.choice([len(nodes[start])] * 2 + [1]))
        dots, count = "".join(f".{node}" for node in own), len(own)
        kinds = [f"phases={count} r1={chance.uniform(0.1, 1)} x1=.35 r0=.9 x0=1.2", "linecode=m", "geometry=pole"]
        lines.append(f"New Line.l{k} {start}{dots} n{k}{dots} {chance.choice(kinds[: 3 if count == 3 else 1])}")
        lines.append(f"~ length={chance.uniform(0.3, 3)} units={chance.choice(['km', 'kft', 'mi'])}")
        connection = chance.choice(["wye", "delta"][: 2 if count == 3 else 1])
        lines.append(f"New Load.l{k} bus1=n{k}{dots} phases={count} conn={connection} kv={20 if count > 1 else 11.5}")
        lines.append(f"~ kw={chance.uniform(20, 400)} pf=.92 model={chance.choice([1, 2, 5])}")
    assert_agrees(written(tmp_path, "\n".join(lines)))


def test_a_feeder_of_several_files_comes_with_its_names_phases_and_places():
    imported = import_file(DATA / "opendss" / "Master.dss")
    study, places = imported.study, {place.id: place for place in imported.study.drawing.places}
    assert [bus.id for bus in study.buses][:4] == ["GI", "Rel20", "Reg", "Desa"]
    assert {bus.id: bus.kv for bus in study.buses}["Rumah"] == 0.208
    assert (study.get(Transformer, "T1").vector_group, study.get(Transformer, "T1").lv_neutral_r_ohm) == ("Dyn1", 12)
    assert (study.get(Regulator, "AVR").tap_a, study.get(Regulator, "AVR").tap_c) == (4, -2)
    assert study.get(TransformerBank, "Sisip").centre_tap
    lateral = study.get(Line, "Cabang")
    assert (lateral.phases, lateral.length_km) == ("b", pytest.approx(1.8))
    assert places["GI"].x < places["Desa"].x < places["Pasar"].x
    assert places["Bukit"].y < places["Desa"].y
    assert not [note for note in imported.notes if note.kind == "to-mend"]
    assert_agrees(DATA / "opendss" / "Master.dss", 12)


def test_coordinates_beside_the_script_are_used_if_it_names_none(tmp_path):
    (tmp_path / "Feeder_BusXY.csv").write_text("S, 1, 2\na 30 40\n")
    assert read_opendss(written(tmp_path, MAIN)).coordinates == {"s": (1, 2), "a": (30, 40)}


def test_a_source_with_an_endless_z0_is_unearthed(tmp_path):
    assert not read_opendss(written(tmp_path, HEAD + "~ r1=.2 x1=2 x0=1e99")).study.grids[0].earthed


def test_a_balanced_script_makes_a_balanced_study(tmp_path):
    text = HEAD + "New Line.x s a r1=.2 x1=.3 length=2 units=km\n" + TRANSFORMER + "buses=[a b] conns=[d y]\n"
    assert not read_opendss(written(tmp_path, text)).study.unbalanced


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("New Isource.i bus1=a amps=9", "no model"),
        ("New Line.x a b m 1 colour=red", "unknown property"),
        ("New Line.x a b linecode=m length=1 units=feet", "unit “feet”"),
        ("New Line.main s a m 2", "defined twice"),
        ("Edit Line.none length=2", "undefined"),
        ("Reduce", "were not run"),
        ("Nwe Line.x a b", "no OpenDSS command"),
        ("New Line.x a b switch=y linecode=m length=2", "overrule a matrix"),
        ("New LineCode.n like=m", "“like”"),
        (TRANSFORMER + "buses=[a b] wdg=2 rneut=40", "Rneut does nothing"),
        ("New Line.x a.1.4 b.1.4 phases=2 r1=1\nNew Load.l bus1=b.1.4 phases=1 kv=11.5", "Neutral wires"),
        (bank("t", "a.1 b.1.4", "11.5 .23") + "New Reactor.e phases=1 bus1=b.4 r=5 x=0", "taken as zero"),
        ("New PVSystem.p bus1=a.1 phases=1 kv=11.5", "one or two phases"),
        ("New Vsource.v bus1=a.1 phases=1 basekv=11.5", "not balanced"),
        ("New Reactor.m bus1=a z1=[90 40] z2=[5 9]", "Z2"),
        ("New Transformer.t windings=4 buses=[a b c d]", "cannot hold"),
        ("Edit Vsource.source mvasc1=900", "negative Z0"),
        (TRANSFORMER + "buses=[a b] xhl=0", "reactance of zero"),
        (TRANSFORMER + "buses=[a b]\nOpen Transformer.t 2 4", "open neutral"),
        (TRANSFORMER + "buses=[a b] basefreq=60", "another frequency"),
        ("Open Line.main 1 2", "one by one"),
    ],
)
def test_what_may_change_a_result_is_a_warning(tmp_path, text, words):
    notes = read_opendss(written(tmp_path, MAIN + text)).notes
    assert any(note.kind == "to-mend" and words in note.text for note in notes), notes


FOUR_WIRE = (
    TRANSFORMER + "buses=[a b.1.2.3.4] conns=[d y]\nNew Reactor.n phases=1 bus1=b.4 bus2=b.10 r=0 x=.003\n"
    "New Line.four b.1.2.3.10 c.1.2.3.10 phases=4 r1=.1 x1=.1 r0=.3 x0=.3 c1=0 c0=0 length=1 units=km\n"
    "New Reactor.near phases=1 bus1=b.10 r={ohm} x=0\nNew Reactor.far phases=1 bus1=c.10 r={ohm} x=0\n"
)


def test_a_neutral_wire_that_is_not_solidly_earthed_marks_its_equipment_as_assumed(tmp_path):
    study = read_opendss(written(tmp_path, MAIN + FOUR_WIRE.format(ohm=5))).study
    (unit,) = study.transformers
    assert (unit.vector_group, unit.lv_neutral_x_ohm) == ("Dyn1", pytest.approx(0.003))
    assert "lv_neutral_r_ohm" in unit.assumed
    assert {"r0_ohm_km", "x0_ohm_km"} <= set(study.elements["four"].assumed)
    assert not study.elements["main"].assumed


def test_a_neutral_wire_that_is_solidly_earthed_at_every_bus_is_exact(tmp_path):
    path = written(tmp_path, MAIN + FOUR_WIRE.format(ohm=1e-7))
    assert_agrees(path)
    assert not any(item.assumed for item in read_opendss(path).study.all_elements())


@pytest.mark.parametrize(("given", "x1_pu"), [("xdp=.3", 0.3), ("xdp=.3 xdpp=.15", 0.15)])
def test_a_generator_takes_xdp_where_the_script_gives_no_xdpp(tmp_path, given, x1_pu):
    study = read_opendss(written(tmp_path, f"{MAIN}New Generator.g bus1=a kv=20 kva=2000 {given}")).study
    assert study.generators[0].x1_pu == x1_pu
