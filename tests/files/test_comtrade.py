import numpy as np
import pytest

from faultdesk.files.comtrade.reader import read_recording
from faultdesk.model.problems import StudyError
from faultdesk.studies.location.waveform import fault_in, fault_window_s, phasors
from tests.studies.feeders import write_record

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
    recording = read_recording(form(path) if form else path)
    currents, voltages = ([recording.channels[k] for k in recording.phase_channels(unit)] for unit in ("A", "kV"))
    window_s = fault_window_s(currents, recording.frequency_hz)
    assert 0.06 <= window_s[0] < window_s[1] <= 0.16
    assert phasors(currents, 50, window_s) == pytest.approx(AMPS, abs=3)
    assert phasors(voltages, 50, window_s) == pytest.approx(KV, abs=0.005)
    assert fault_in(currents, 50, window_s) == ("slg", "b")


@pytest.mark.parametrize(
    ("suffix", "spoil", "cause"),
    [
        (".dat", lambda text: "\n".join(text.split("\n")[:200]), "cut off or out of order at sample 201"),
        (".cfg", lambda text: text.replace("2000,400", "2000,4000000000"), "declares 4000000000 samples"),
        (".cfg", lambda text: text.replace("6,6A", "6,6000000000A"), "more channels"),
        (".cfg", lambda text: text.replace("400,5,S", "0,0,S"), "gives no ratio"),
        (".cfg", lambda text: text[:-70], "not a whole COMTRADE record"),
        (".cfg", lambda text: "", "not a whole COMTRADE record"),
    ],
)
def test_a_broken_record_is_refused_with_its_cause(tmp_path, suffix, spoil, cause):
    path = write_record(tmp_path, AMPS, KV)
    path.with_suffix(suffix).write_text(spoil(path.with_suffix(suffix).read_text()))
    with pytest.raises(StudyError, match=cause):
        read_recording(path)
