"""What an instance file may say, and what is refused because it states another problem."""

# TSPLIB's distance functions that are routekit metrics too, under their names in lower case.
METRIC_TYPES = ("EUC_2D", "CEIL_2D", "ATT", "GEO")
PROBLEM_TYPES = ("TSP", "ATSP", "SOP")

KNOWN = (
    "NAME",
    "TYPE",
    "COMMENT",
    "DIMENSION",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
    "NODE_COORD_SECTION",
    "DISPLAY_DATA_SECTION",
    "EDGE_WEIGHT_SECTION",
)

_LOADS = "belongs to a CVRP, and routekit has no loads; remove it to route without them"
_FLEET = "is not read; remove it and give the number with --salesmen"
_SERVICE = "is not read; remove it, convert the file to .json and add the service times there"
_EDGES = "lists the edges of a graph; give a .json matrix with null for each missing road"

REFUSED = {
    "FIXED_EDGES_SECTION": "forces roads into the tour, which routekit cannot do; "
    "remove it to solve the problem without them",
    "CAPACITY": _LOADS,
    "DEMAND_SECTION": _LOADS,
    "PICKUP_AND_DELIVERY_SECTION": _LOADS,
    "DISTANCE": "limits a route's length, which routekit cannot do; remove it",
    "TIME_WINDOW_SECTION": "sets time windows, which routekit lacks; remove it",
    "DEPOT_SECTION": "is not read; remove it and choose the depot with --depot",
    "VEHICLES": _FLEET,
    "SALESMEN": _FLEET,
    "SERVICE_TIME": _SERVICE,
    "SERVICE_TIME_SECTION": _SERVICE,
    "EDGE_DATA_FORMAT": _EDGES,
    "EDGE_DATA_SECTION": _EDGES,
    "TOUR_SECTION": "holds a plan, not an instance; keep it in a .tour file of its own",
}
