import random
import re

import numpy as np
import pytest

from faultdesk.files.comtrade.reader import read_recording
from faultdesk.model.problems import StudyError
from faultdesk.studies.location.phase_sets import phase_sets
from tests.studies.feeders import write_record
from tests.studies.records import measured, simple, write

AMPS = np.array([80, 2100 * np.exp(-3.3j), 80 * np.exp(2j * np.pi / 3)])
KV = np.array([12, 5 * np.exp(-2.2j), 12 * np.exp(2.1j)])


def as_one_file(path):
    data = path.with_suffix(".dat").read_bytes()
    whole = (
        b"--- file type: CFG ---\r\n" + path.read_bytes() + b"--- file type: DAT BINARY: %d ---\r\n" % len(data) + data
    )
    path.with_suffix(".cff").write_bytes(whole)
    return path.with_suffix(".cff")


def as_windows_saves_it(path):
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode("utf-16"))
    path.with_suffix(".dat").rename(path.with_suffix(".DAT"))
    return path


@pytest.mark.parametrize(
    ("binary", "form"), [(False, None), (True, None), (True, as_one_file), (False, as_windows_saves_it)]
)
def test_primary_phasors_are_recovered_beside_the_dc_offset(tmp_path, binary, form):
    path = write_record(tmp_path, AMPS, KV, binary=binary)
    found = measured(form(path) if form else path).fault
    assert 0.06 <= found.origin.window_s[0] < found.origin.window_s[1] <= 0.16
    assert found.amps == pytest.approx(AMPS, abs=3)
    assert found.kv == pytest.approx(KV, abs=0.005)
    assert (found.type, found.phases) == ("slg", "b")


@pytest.mark.parametrize(
    ("suffix", "spoil", "cause"),
    [
        (".dat", lambda text: "\n".join(text.split("\n")[:200]), "cut off or out of order at sample 201"),
        (".cfg", lambda text: text.replace("2000,400", "2000,4000000000"), "declares 4000000000 samples"),
        (".cfg", lambda text: text.replace("6,6A", "6,6000000000A"), "more channels"),
        (".cfg", lambda text: text.replace("0.01", "0,01"), "line 3 of its header"),
        (".dat", lambda text: text.replace("\n7,3000,", "\n7,"), "Sample 7 has 7 fields"),
        (".dat", lambda text: text.replace("\n7,3000,", "\n7,3000,x"), "Sample 7 holds something"),
        (".dat", lambda text: text.replace(",", ";").replace(";3000;", ";3.000;"), "whole numbers"),
        (".cfg", lambda text: text.replace("ASCII", "BINARY"), "do not fit"),
        (".cfg", lambda text: text[:-70], "not a whole COMTRADE record"),
        (".cfg", lambda text: "", "not a whole COMTRADE record"),
    ],
)
def test_a_broken_record_is_refused_with_its_cause(tmp_path, suffix, spoil, cause):
    path = write_record(tmp_path, AMPS, KV)
    path.with_suffix(suffix).write_text(spoil(path.with_suffix(suffix).read_text()))
    with pytest.raises(StudyError, match=cause):
        read_recording(path)


@pytest.mark.parametrize(
    ("unit", "amps"),
    [
        (unit, 1)
        for unit in ("a", " A ", "Amps", "AMP", "Ampere", "Ampères", "А", "À", "安", "[A]", "A rms", "A(pri)", "")
    ]
    + [("kA", 1e3), ("KAmps", 1e3), ("кА", 1e3), ("k A", 1e3), ("mA", 1e-3)],
)
def test_any_spelling_of_amperes(tmp_path, unit, amps):
    channel = read_recording(write(tmp_path, np.full((3, 9), 4.0), units=[unit] * 3)).channels[0]
    assert (channel.unit, channel.values[0]) == ("A", pytest.approx(4 * amps))


@pytest.mark.parametrize(
    ("unit", "tail", "kv"),
    [("Volts", "1,1,P", 0.1), ("кВ", "1,1,P", 100), ("V", "20000,100,s", 20), ("В/кВ", "20,100,S", 20)],
)
def test_any_spelling_of_volts(tmp_path, unit, tail, kv):
    channel = read_recording(write(tmp_path, np.full((3, 9), 100.0), units=[unit] * 3, tail=tail)).channels[0]
    assert (channel.unit, channel.values[0]) == ("kV", pytest.approx(kv))


@pytest.mark.parametrize("unit", ["kVA", "var", "A/s", "deg", "%", "pu", "Ah", "A" + "prisecps" * 14 + "安"])
def test_other_units_are_not_taken_for_amperes_or_volts(tmp_path, unit):
    assert read_recording(write(tmp_path, np.ones((3, 9)), units=[unit] * 3)).channels[0].unit == ""


@pytest.mark.parametrize(
    ("names", "fields", "sets"),
    [
        ("IL3;IL1;IL2;IN", "", [(1, 2, 0)]),
        ("IBURA1;IBURB1;IBURC1;IBURA2;IBURB2;IBURC2", "", [(0, 1, 2), (3, 4, 5)]),
        ("F1-IA;F2-IB;F3-IC;F4-IG", "", [(0, 1, 2)]),
        ("Arus R;Arus S;Arus T", "", [(0, 1, 2)]),
        ("IR;IY;IB", "", [(0, 1, 2)]),
        ("Ia;Ib;Ic", "1;1;1", [(0, 1, 2)]),
        ("Ia;Ib;Ic", "A;A;A", [(0, 1, 2)]),
        ("One;Two;Three", "L2;L3;L1", [(2, 0, 1)]),
        ("Ia;Ib;Ic;Ia;Ib;Ic", "", [(0, 1, 2), (3, 4, 5)]),
        ("A相电流;B相电流;C相电流", "", [(0, 1, 2)]),
        (";".join(f"L{bay} I{phase}" for phase in "abc" for bay in "123"), "", [(0, 3, 6), (1, 4, 7), (2, 5, 8)]),
        (";".join(f"Bay {bay} I{phase}" for bay in "ABC" for phase in "123"), "", [(0, 1, 2), (3, 4, 5), (6, 7, 8)]),
        ("IA Mag;IB Mag;IC Mag;IA;IB;IC", "", [(3, 4, 5)]),
        ("I0;I1;I2;IAB;IBC;ICA", "", []),
    ],
)
def test_channels_are_grouped_into_bays(tmp_path, names, fields, sets):
    names = names.split(";")
    path = write(tmp_path, np.ones((len(names), 9)), names, fields=fields and fields.split(";"))
    assert [bay.channels for bay in phase_sets(read_recording(path), "A")] == sets


@pytest.mark.parametrize(
    ("suffix", "old", "new"),
    [
        (".cfg", "Station,Relay,1999", ""),
        (".cfg", "Station,Relay,1999", "GI Bantul, bay 2,Relay,2001"),
        (".cfg", "Station,", "# A comment\nStation,"),
        (".cfg", "3,3A,0D", "3A, 3a, 0d,"),
        (".cfg", "01/02/2024,10:00:00.000000", "31-Feb-24,25:61"),
        (".cfg", "01/02/2024,10:00:00.000000\n", ""),
        (".cfg", ",0,0,-99998,99998,1,1,P", ",,,low,high,,,p"),
        (".cfg", ",1,1,P", ""),
        (".cfg", ",IA,", ",IA, feeder,"),
        (".cfg", "\n50\n", "\n\n"),
        (".cfg", "\n50\n", "\n60\n"),
        (".cfg", "ASCII\n1\n", "ascii\x1a"),
        (".cfg", "1\n1000,300", "2\n1000,150\n1000,150"),
        (".cfg", "1000,300", "1000,299"),
        (".dat", "\n", ",\r\n\r\n"),
        (".dat", ",", " , "),
        (".dat", ",", ";"),
        (".dat", ",", "\t"),
    ],
)
def test_oddities_do_not_change_the_result(tmp_path, suffix, old, new):
    path = write(tmp_path, simple())
    right, text = measured(path).fault, path.with_suffix(suffix).read_text()
    assert old in text
    path.with_suffix(suffix).write_bytes(text.replace(old, new).encode())
    found = measured(path).fault
    assert (found.type, found.phases, found.largest_a) == ("slg", "b", pytest.approx(right.largest_a, rel=0.002))


@pytest.mark.parametrize("marker", ["99999", " 99999", "+099999", "99999.0", "999999", "", " ", "NaN"])
def test_any_spelling_of_a_missing_sample(tmp_path, marker):
    path = write(tmp_path, np.array([[1, np.nan, 3], [1, 2, 3], [1, np.nan, 3]]))
    path.with_suffix(".dat").write_text(path.with_suffix(".dat").read_text().replace("99999", marker))
    assert [np.isnan(c.values).tolist() for c in read_recording(path).channels[::2]] == [[False, True, False]] * 2


@pytest.mark.parametrize(
    ("form", "kind", "missing"),
    [("BINARY", "<i2", -(2**15)), ("BINARY32", "<i4", -(2**31)), ("FLOAT32", "<f4", np.nan)],
)
def test_binary_forms_with_status_words_and_times_from_stamps(tmp_path, form, kind, missing):
    header = f"S,R,2013\n2,1A,1D\n1,IA,A,,A,2,1,0,-9,9,1,1,P\n1,Trip,,,0\n50\n0\n0,3\nd,t\nd,t\n{form}\n10\n"
    (tmp_path / "r.cfg").write_text(header)
    rows = np.array([(1, 0, -1, 0), (2, 100, missing, 1), (3, 300, 5, 1)], dtype=f"<u4,<u4,{kind},<u2")
    (tmp_path / "r.dat").write_bytes(rows.tobytes())
    (channel,) = read_recording(tmp_path / "r.cfg").channels
    assert channel.times_s == pytest.approx([0, 0.001, 0.003])
    assert channel.values == pytest.approx([-1, np.nan, 11], nan_ok=True)


def test_lost_rows_and_pauses_keep_the_times_right(tmp_path):
    path = write(tmp_path, np.ones((3, 40)))
    rows = [f"{k + 1},{1000 * k + 2_000_000 * (k >= 30)},1,1,1\n" for k in range(40) if k not in (10, 11, 12)]
    path.with_suffix(".dat").write_text("".join(rows))
    assert read_recording(path).times_s[[9, 10, 26, 27]] == pytest.approx([0.009, 0.013, 0.029, 2.03])


def test_too_many_samples_are_refused_before_they_are_parsed(tmp_path):
    path = write(tmp_path, simple())
    path.with_suffix(".dat").write_bytes(b"x\n" * 2_000_001)
    with pytest.raises(StudyError, match="over the limit"):
        read_recording(path)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(4))
def test_damaged_records_are_measured_or_clearly_refused(tmp_path, seed):
    rng = random.Random(seed)
    path = write_record(tmp_path, AMPS, KV, binary=seed % 2)
    whole = {part: part.read_bytes() for part in (path, path.with_suffix(".dat"))}
    words = [
        b"",
        b"0",
        b"-1",
        b"1e308",
        b"1e-300",
        b"nan",
        b"inf",
        b"9" * 30,
        b",",
        b"\n",
        b"\xff",
        b"\x00",
        b"2",
        b"S",
    ]
    refusals = []
    for _ in range(60):
        spoilt = rng.choice([path, *whole])
        pieces = re.split(rb"([,\n])", whole[spoilt])
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(pieces))
            pieces[at : at + rng.choice([1, 1, 1, 1, 9, 9999])] = [rng.choice(words)]
        spoilt.write_bytes(b"".join(pieces))
        try:
            found = measured(path)
            assert found.fault is None or np.isfinite(found.fault.amps).all()
        except StudyError as refusal:
            refusals.append(str(refusal))
        spoilt.write_bytes(whole[spoilt])
    assert refusals and all(refusal.endswith(".") for refusal in refusals)
