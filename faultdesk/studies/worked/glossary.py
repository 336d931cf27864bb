"""What each symbol of the workings means."""

from typing import NamedTuple

from faultdesk.i18n import msg


class Meaning(NamedTuple):
    pattern: str
    """Matches a symbol written as name_subscript, with a star before a matrix."""
    text: str
    unit: str = ""
    """Where the symbols themselves do not carry one."""


MEANINGS: tuple[Meaning, ...] = (
    Meaning("ALF′?_E?", msg("Accuracy limit factor of a CT: rated, and with a prime effective")),
    Meaning("[AlR]_lead", msg("Cross-section, length and resistance of one lead of a CT")),
    Meaning("E_al|V_(knee|class)", msg("Limiting, knee-point and class C voltage of a CT")),
    Meaning("I_sn|[RSn]_CT", msg("Secondary rating, winding resistance, rated burden and ratio of a CT")),
    Meaning("I_(bias|diff|op)", msg("Bias current, differential current, and the one that trips")),
    Meaning("I_(knee2?|high)|s_.*", msg("Knees, unbiased stage and slopes of a differential")),
    Meaning(r"I_(CT\d+|res|N|ph|th)", msg("Currents of the CTs of a unit protection")),
    Meaning("[IRX]_relay|I_mag|R_stab", msg("Currents and burdens in a relay's secondary circuit")),
    Meaning("V_(set.*|free|peak)", msg("Setting, unsaturated and peak voltage of a high-impedance relay")),
    Meaning("x_(op|w)", msg("Share of the tripping current, and share of the winding that is covered")),
    Meaning("c_", msg("Voltage factor")),
    Meaning("CT_.*", msg("Primary and secondary rating of the CT")),
    Meaning("D_", msg("Denominator of the double line-to-earth currents")),
    Meaning("d_", msg("Share of a fault's current that the broken branch would carry")),
    Meaning(
        r"\*?[HY]_.*\(\d\)|\*?[HY]_\d\d|\*[HY]_",
        msg("Hybrid or admittance matrix of the two ports, and its entries"),
        "pu",
    ),
    Meaning("H_", msg("I2²t that the generator takes")),
    Meaning("I_[012]", msg("Sequence current at the fault")),
    Meaning(r"\*?I_\d?\(\d\)", msg("Current of a sequence, in brackets, at the ports"), "pu"),
    Meaning(r"\*?[ISVX]′_\d?z?", msg("Port current, voltage or source behind the phase shifters"), "pu"),
    Meaning(r"\*?[IS]_\d?z", msg("Source of the ports in their admittance or hybrid form"), "pu"),
    Meaning("I_2,G", msg("Negative-sequence current of a generator")),
    Meaning("i_2.*", msg("Negative-sequence current on the generator's own rating"), "pu"),
    Meaning(
        "I_(3ph|LL|SLG|LLG)", msg("Current of a three-phase, line-to-line, line-to-earth or double line-to-earth fault")
    ),
    Meaning(r"\*I_.*", msg("The three phase currents")),
    Meaning("I_B", msg("Base current")),
    Meaning("I_E", msg("Current to earth")),
    Meaning("I_(max|min)", msg("Largest or smallest fault current in a device's zone")),
    Meaning("I_pre.*", msg("Current before the fault")),
    Meaning("I_r", msg("Rated current")),
    Meaning("I_sc", msg("Short-circuit current of the grid infeed")),
    Meaning("I_s(,.*)?", msg("Pickup; after a comma, in secondary amperes or by one rule")),
    Meaning("I_F", msg("Fault current that decides a setting")),
    Meaning("I_(a|b|c|R|S|T|L[123])", msg("Phase current")),
    Meaning("I_.*", msg("Current from which a setting or a time is worked out")),
    Meaning("K_", msg("A generator's limit on I2²t")),
    Meaning("k_0", msg("Ratio of zero- to positive-sequence impedance")),
    Meaning("k_.*", msg("Factor of a setting rule")),
    Meaning("l_", msg("Length of a line"), "km"),
    Meaning("[nu]_tap", msg("Tap position, and the step in per cent")),
    Meaning(r"\*?n_.*", msg("Phase-shifter ratio of a port")),
    Meaning("p_", msg("Position along a line"), "%"),
    Meaning("q_", msg("Position along a line, as a share of its length")),
    Meaning("R_f", msg("Fault resistance")),
    Meaning("[RX]_n", msg("Neutral resistance and reactance")),
    Meaning("[RX]_0?", msg("Resistance and reactance of a reactor")),
    Meaning("[rx]_[012]?", msg("Resistance and reactance of a line per km, or of a generator on its own rating")),
    Meaning("S_B", msg("Base power")),
    Meaning("S_r", msg("Rated power")),
    Meaning("S_sc", msg("Short-circuit power of the grid infeed")),
    Meaning("t_d", msg("Delay of a definite-time stage")),
    Meaning("t_max", msg("Permitted time of a generator")),
    Meaning("t_min", msg("Fastest time allowed in a device's own zone")),
    Meaning("t_P", msg("Time of the primary device")),
    Meaning("t_.*", msg("Operating time, or the time for which a current lasts")),
    Meaning("TMS_.*", msg("Time multiplier setting")),
    Meaning("u_.*", msg("Short-circuit voltage of a transformer, and its resistive part")),
    Meaning("V_[012]", msg("Sequence voltage at the fault")),
    Meaning(r"\*?V_\d?\(\d\)|V_N", msg("Voltage of a sequence, in brackets, at the ports"), "pu"),
    Meaning(r"\*?V_\d?z", msg("Open-circuit voltage of the ports"), "pu"),
    Meaning(r"\*V_.*", msg("The three phase voltages")),
    Meaning("V′*_B.*", msg("Base voltage: line to line, phase to earth (ph), or beyond a transformer (′)")),
    Meaning("V_(F|pre).*", msg("Voltage before the fault")),
    Meaning("V′?_(HV|LV|r)", msg("Rated voltage; with a prime, at the tap in use")),
    Meaning("V_(LL|ph)", msg("Line-to-line and phase-to-earth voltage before the fault")),
    Meaning("V_n.*", msg("Nominal voltage of a bus")),
    Meaning("V_(a|b|c|R|S|T|L[123]){1,2}", msg("Phase or line-to-line voltage at the fault")),
    Meaning("y_.*", msg("Admittance of the gaps")),
    Meaning("Z_[012]", msg("Thevenin impedance of a sequence at the fault")),
    Meaning("Z_[012],[a-z]", msg("Impedance at one step of a network's reduction")),
    Meaning("Z_[012],bus", msg("Equivalent impedance at the feeder's busbar")),
    Meaning("Z_[012],.*", msg("Sequence impedance of one piece of equipment")),
    Meaning(r"Z_\[.*", msg("Entry of Zbus for two buses")),
    Meaning(r"\*?Z_(\d\d)?(\(\d\))?", msg("Impedance matrix of the two ports, and its entries"), "pu"),
    Meaning(r"\*?Z′_.*", msg("Impedance referred to another voltage, or with the fault impedance added")),
    Meaning("Z_B", msg("Base impedance")),
    Meaning("Z_f.*", msg("Fault impedance")),
    Meaning("Z_m", msg("Transfer impedance between the ends of two branches")),
    Meaning("Z_n.*", msg("Neutral impedance")),
    Meaning("Z_th.?", msg("Impedance between the ends of a branch in the unbroken network")),
    Meaning("Δ_", msg("Step of the multiplier")),
    Meaning("Δt_", msg("Grading margin")),
    Meaning("ρ_0?", msg("Ratio R/X of the grid infeed")),
)
"""In the order of the list. The first that matches holds."""
