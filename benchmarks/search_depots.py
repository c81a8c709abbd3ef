"""Local search on Wang, Golden and Wasil's instances of several depots, against the records."""

from statistics import fmean

import routekit as rk
from benchmarks import common
from benchmarks.common import print_heading, print_row


def main() -> None:
    options = common.search_parser(__doc__).parse_args()
    folder, ratios = common.data_root() / "data" / "multidepot", []
    common.warm_up()
    print_heading("Instance", "Record", "Mean", "Mean ratio", "Worst ratio")
    for row in common.read_rows(folder / "best_known.csv"):
        instance = rk.load_instance(folder / f"{row['instance']}.json")
        makespans = common.search_makespans(instance, options.time_limit, options.seeds)
        record = float(row["makespan"])
        ratios.append(fmean(makespans) / record)
        print_row([row["instance"], f"{record:.1f}", *common.ratio_cells(makespans, record)])
    print(f"\nOver the records: {common.ratio_summary(ratios)}.")


if __name__ == "__main__":
    main()
