"""Times what the time-current plot works out on the GUI thread: on a new selection, and at each move of a drag."""

import argparse
import time

from faultdesk.charts.time_current import chart_of
from faultdesk.model.cases import Case, Fault
from faultdesk.model.editing.edits import put
from faultdesk.model.plots import Plot
from faultdesk.protection.plot.devices import devices_for
from faultdesk.protection.plot.dragging import Grip, dragged
from faultdesk.solver.solve import solver_for
from scripts.benchmark_protection import district

MOVES = 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("substations", type=int, nargs="*", default=[1, 10])
    print("sections  curves  select ms  move ms   (CPU time)")
    for substations in parser.parse_args().substations:
        study = district(substations)
        fault = Fault(type="3ph", bus=study.buses[-1].id)
        result = solver_for(study).solve(Case(id="Fault", faults=(fault,)))
        start_s = time.process_time()
        plot = Plot(id="Plot", devices=devices_for(study, [fault]))
        chart_of(study, plot, result)
        selected_s = time.process_time()
        for move in range(MOVES):
            device = dragged(study, Grip(plot.devices[0], "phase", 0), time_ratio=1.1 + move / 10)
            chart_of(put(study, device), plot, result)
        move_ms = 1000 * (time.process_time() - selected_s) / MOVES
        print(f"{len(study.lines):8}{len(plot.devices):8}{1000 * (selected_s - start_s):11.0f}{move_ms:9.0f}")


if __name__ == "__main__":
    main()
