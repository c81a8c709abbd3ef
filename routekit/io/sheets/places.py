"""From a place in the instance document back to the sheet's row and column."""

from dataclasses import dataclass

from routekit.io.sheets.cells import letters
from routekit.io.sheets.companies import Group, Stop
from routekit.io.sheets.header import Header
from routekit.schema.messages import Place


@dataclass(frozen=True)
class Places:
    header: Header
    stops: list[Stop]
    groups: list[Group]
    orders: list[tuple[str, Stop]]

    def locate(self, place: Place) -> str:
        match place:
            case ("cities", int(index), str(field)):
                return self.header.place(self.stops[index].row, field)
            case ("companies", int(index), "branches", int(branch)):
                return self.header.place(self.groups[index].branches[branch].row, "company")
            case ("companies", int(index), *_):
                return self.header.place(self.groups[index].head_office.row, "company")
            case ("precedences", int(index), *_):
                return self.header.place(self.orders[index][1].row, "after")
            case ("precedences",) if "after" in self.header.columns:
                return f"column {letters(self.header.columns['after'])} (after)"
            case ("cities" | "companies" | "precedences", *_):
                return f"row {self.header.row}"
        # What no column holds came from an option.
        return "--" + str(place[0]).replace("_", "-")
