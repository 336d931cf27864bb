"""OpenDSS's names in its own order, which settles abbreviations and values given by position."""


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


_CARRIER = " normamps emergamps faultrate pctperm repair basefreq enabled like"
_CONVERTER = " spectrum basefreq enabled like"
_CONTROL = " basefreq enabled like"
_WIRE = " rdc rac runits gmrac gmrunits radius radunits normamps emergamps diam seasons ratings capradius like"
_CABLE = " epsr inslayer diains diacable" + _WIRE
_HEAT = " xscarray thermal n m flrise hsrise %loadloss %noloadloss normhkva emerghkva "
_GUARD = "monitoredobj monitoredterm switchedobj switchedterm "
_INVERTER = " kvdc kp pitol safevoltage safemode dynamiceq dynout controlmode amplimit amplimitgain" + _CONVERTER

_PROPERTIES = {
    "vsource": "bus1 basekv pu angle frequency phases mvasc3 mvasc1 x1r1 x0r0 isc3 isc1 r1 x1 r0 x0 scantype sequence"
    " bus2 z1 z0 z2 puz1 puz0 puz2 basemva yearly daily duty model puzideal" + _CONVERTER,
    "line": "bus1 bus2 linecode length phases r1 x1 r0 x0 c1 c0 rmatrix xmatrix cmatrix switch rg xg rho geometry units"
    " spacing wires earthmodel cncables tscables b1 b0 seasons ratings linetype" + _CARRIER,
    "linecode": "nphases r1 x1 r0 x0 c1 c0 units rmatrix xmatrix cmatrix basefreq normamps emergamps faultrate pctperm"
    " repair kron rg xg rho neutral b1 b0 seasons ratings linetype like",
    "linegeometry": "nconds nphases cond wire x h units normamps emergamps reduce spacing wires cncable tscable"
    " cncables tscables seasons ratings linetype like",
    "linespacing": "nconds nphases x h units like",
    "wiredata": _WIRE,
    "cndata": "k diastrand gmrstrand rstrand" + _CABLE,
    "tsdata": "diashield tapelayer tapelap" + _CABLE,
    "transformer": "phases windings wdg bus conn kv kva tap %r rneut xneut buses conns kvs kvas taps xhl xht xlt"
    f"{_HEAT} sub maxtap mintap numtaps subname %imag ppm_antifloat %rs bank xfmrcode xrconst x12 x13 x23 leadlag"
    " wdgcurrents core rdcohms seasons ratings" + _CARRIER,
    "xfmrcode": f"phases windings wdg conn kv kva tap %r rneut xneut conns kvs kvas taps xhl xht xlt {_HEAT} maxtap"
    " mintap numtaps %imag ppm_antifloat %rs x12 x13 x23 rdcohms seasons ratings like",
    "autotrans": f"phases windings wdg bus conn kv kva tap %r rdcohms core buses conns kvs kvas taps xhx xht xxt"
    f"{_HEAT} sub maxtap mintap numtaps subname %imag ppm_antifloat %rs bank xrconst leadlag wdgcurrents" + _CARRIER,
    "load": "phases bus1 kv kw pf model yearly daily duty growth conn kvar rneut xneut status class vminpu vmaxpu"
    " vminnorm vminemerg xfkva allocationfactor kva %mean %stddev cvrwatts cvrvars kwh kwhdays cfactor cvrcurve numcust"
    " zipv %seriesrl relweight vlowpu puxharm xrharm" + _CONVERTER,
    "capacitor": "bus1 bus2 phases kvar kv conn cmatrix cuf r xl harm numsteps states" + _CARRIER,
    "reactor": "bus1 bus2 phases kvar kv conn rmatrix xmatrix parallel r x rp z1 z2 z0 z rcurve lcurve lmh" + _CARRIER,
    "generator": "phases bus1 kv kw pf kvar model vminpu vmaxpu yearly daily duty dispmode dispvalue conn status class"
    " vpu maxkvar minkvar pvfactor forceon kva mva xd xdp xdpp h d usermodel userdata shaftmodel shaftdata dutystart"
    " debugtrace balanced xrdp usefuel fuelkwh %fuel %reserve refuel dynamiceq dynout" + _CONVERTER,
    "pvsystem": "phases bus1 kv irradiance pmpp %pmpp temperature pf conn kvar kva %cutin %cutout effcurve p-tcurve %r"
    " %x model vminpu vmaxpu balanced limitcurrent yearly daily duty tyearly tdaily tduty class usermodel userdata"
    " debugtrace varfollowinverter dutystart wattpriority pfpriority %pminnovars %pminkvarmax kvarmax kvarmaxabs"
    + _INVERTER,
    "storage": "phases bus1 kv conn kw kvar pf kva %cutin %cutout effcurve varfollowinverter kvarmax kvarmaxabs"
    " wattpriority pfpriority %pminnovars %pminkvarmax kwrated %kwrated kwhrated kwhstored %stored %reserve state"
    " %discharge %charge %effcharge %effdischarge %idlingkw %idlingkvar %r %x model vminpu vmaxpu balanced limitcurrent"
    " yearly daily duty dispmode dischargetrigger chargetrigger timechargetrig class dynadll dynadata usermodel"
    " userdata debugtrace" + _INVERTER,
    "indmach012": "phases bus1 kv kw pf conn kva h d purs puxs purr puxr puxm slip maxslip slipoption yearly daily duty"
    " debugtrace" + _CONVERTER,
    "fault": "bus1 bus2 phases r %stddev gmatrix ontime temporary minamps" + _CARRIER,
    "fuse": _GUARD + "fusecurve ratedcurrent delay action normal state" + _CONTROL,
    "recloser": _GUARD + "numfast phasefast phasedelayed groundfast grounddelayed phasetrip groundtrip phaseinst"
    " groundinst reset shots recloseintervals delay action tdphfast tdgrfast tdphdelayed tdgrdelayed normal state"
    + _CONTROL,
    "relay": _GUARD + "type phasecurve groundcurve phasetrip groundtrip tdphase tdground phaseinst groundinst reset"
    " shots recloseintervals delay overvoltcurve undervoltcurve kvbase 47%pickup 46baseamps 46%pickup 46isqt variable"
    " overtrip undertrip breakertime action z1mag z1ang z0mag z0ang mphase mground eventlog debugtrace distreverse"
    " normal state doc_tiltanglelow doc_tiltanglehigh doc_tripsettinglow doc_tripsettinghigh doc_tripsettingmag"
    " doc_delayinner doc_phasecurveinner doc_phasetripinner doc_tdphaseinner doc_p1blocking" + _CONTROL,
    "swtcontrol": "switchedobj switchedterm action lock delay normal state reset" + _CONTROL,
    "tcc_curve": "npts c_array t_array like",
    "regcontrol": "transformer winding vreg band ptratio ctprim r x bus delay reversible revvreg revband revr revx"
    " tapdelay debugtrace maxtapchange inversetime tapwinding vlimit ptphase revthreshold revdelay revneutral eventlog"
    " remoteptratio tapnum reset ldc_z rev_z cogen" + _CONTROL,
}
PROPERTIES = {kind: _names(text) for kind, text in _PROPERTIES.items()}
"""Of each class that is read."""

HARMLESS_CLASSES = _names(
    "loadshape tshape priceshape xycurve growthshape spectrum monitor energymeter sensor dynamicexp fmonitor capcontrol"
    " gendispatcher storagecontroller upfccontrol espvlcontrol invcontrol expcontrol"
)
"""They carry no current. Leaving out any other class changes the network."""

COMMANDS = _names(
    "new edit more m ~ select save show solve enable disable plot reset compile set dump open close redirect help quit"
    " ? next panel sample clear about calcvoltagebases setkvbase buildy get init export fileedit voltages currents"
    " powers seqvoltages seqcurrents seqpowers losses phaselosses cktlosses allocateloads formedit totals capacity"
    " classes userclasses zsc zsc10 zscrefresh ysc puvoltages varvalues varnames buscoords makebuslist makeposseq"
    " reduce interpolate alignfile top rotate vdiff summary distribute di_plot comparecases yearlycurves cd visualize"
    " closedi doscmd estimate reconductor _initsnap _solvenocontrol _samplecontrols _docontrolactions"
    " _showcontrolqueue _solvedirect _solvepflow addbusmarker uuids setloadandgenkv cvrtloadshapes nodediff rephase"
    " setbusxy updatestorage obfuscate latlongcoords batchedit pstcalc variable reprocessbuses clearbusmarkers relcalc"
    " var cleanup finishtimestep nodelist connect disconnect remove calcincmatrix calcincmatrix_o refine_buslevels"
    " calclaplacian exportoverloads exportvviolations zsc012 allpceatbus allpdeatbus totalpowers giscoords clearall"
    " comhelp newactor wait solveall abort clone guids"
)
REBUILDING_COMMANDS = _names(
    "allocateloads makeposseq reduce distribute estimate reconductor setloadandgenkv rephase remove"
)
"""In OpenDSS these change the circuit."""

OPTIONS = _names(
    "type element hour sec year frequency stepsize mode random number time class object circuit editor tolerance"
    " maxiterations h loadmodel loadmult normvminpu normvmaxpu emergvminpu emergvmaxpu %mean %stddev ldcurve %growth"
    " genkw genpf capkvar addtype allowduplicates zonelock ueweight lossweight ueregs lossregs voltagebases algorithm"
    " trapezoidal autobuslist controlmode tracecontrol genmult defaultdaily defaultyearly allocationfactors cktmodel"
    " pricesignal pricecurve terminal basefrequency harmonics maxcontroliter bus datapath keeplist reduceoption"
    " demandinterval %normal diverbose casename markercode nodewidth log recorder overloadreport voltexceptionreport"
    " cfactors showexport numallociterations defaultbasefrequency earthmodel longlinecorrection"
)
