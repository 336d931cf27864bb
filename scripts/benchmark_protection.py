"""Times grading and the coordination check on radial feeders with a relay on every tenth section."""

import argparse
import time

from faultdesk.model.devices.kinds import Relay, Stage
from faultdesk.model.study import Study
from faultdesk.protection.coordination import check_coordination
from faultdesk.protection.grading import grade
from scripts.networks import radial


def protected_feeder(sections: int) -> Study:
    study = radial(sections + 1)
    relays = tuple(
        Relay(
            id=f"R{line.id}",
            branch=line.id,
            bus=line.from_bus,
            ct_primary_a=400,
            ct_secondary_a=5,
            phase=(Stage(curve="iec-si", pickup_a=200, tms=0.1),),
            earth=(Stage(curve="iec-si", pickup_a=40, tms=0.1),),
        )
        for number, line in enumerate(study.lines)
        if number % 10 == 0 or line.from_bus == "B0"
    )
    return study.replace(relays=relays)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", type=int, nargs="*", default=[30, 300, 1000])
    print("sections  relays  grade s  check s   (CPU time)")
    for sections in parser.parse_args().sections:
        study = protected_feeder(sections)
        start_s = time.process_time()
        graded = grade(study).study
        graded_s = time.process_time()
        check_coordination(graded)
        checked_s = time.process_time()
        print(f"{sections:8}{len(study.relays):8}{graded_s - start_s:9.2f}{checked_s - graded_s:9.2f}")


if __name__ == "__main__":
    main()
