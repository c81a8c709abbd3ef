"""What capacities, counts and groups allow in every completion of a partial plan."""

from routekit.search.compiled import inlined, kernel
from routekit.search.compiled.bits import lowest
from routekit.solvers.branch_and_bound.tree import WORD, Tables, Tree, bit_of

NOBODY = -1


@inlined
def _book_route(tables: Tables, tree: Tree, depth: int, route: int) -> bool:
    """Book the groups of the route's stops on it. False if they are too much for it."""
    booking, limits = tree.bookings[route], tables.routes[route]
    booking.load, booking.stops = 0.0, 0
    city = tree.nodes[depth, len(tables.cities) + route].previous
    while city >= tables.anchors:
        group = tables.groups[city]
        if tree.tallies[group.leader].owner == NOBODY:
            tree.tallies[group.leader].owner = route
            booking.load += group.demand
            booking.stops += group.stops
        city = tree.nodes[depth, city].previous
    return bool(booking.load <= limits.capacity and booking.stops <= limits.max_stops)


@inlined
def _shortfall(tables: Tables, tree: Tree, route: int) -> int:
    return int(max(0, tables.routes[route].min_stops - tree.bookings[route].stops))


@inlined
def _filter_route(tables: Tables, tree: Tree, depth: int, route: int, room: int) -> bool:
    """Strike out what the route cannot take, given room for so many more stops.

    False if nothing that is still unbooked can go there.
    """
    load, capacity = tree.bookings[route].load, tables.routes[route].capacity
    slot, takes_more = len(tables.cities) + route, False
    while slot >= tables.anchors:
        for word in range(tree.candidates.shape[2]):
            untested = tree.candidates[depth, slot, word]
            while untested:
                city = WORD * word + lowest(untested)
                untested ^= bit_of(city)
                group = tables.groups[city]
                owner = tree.tallies[group.leader].owner
                if owner == NOBODY and load + group.demand <= capacity and group.stops <= room:
                    takes_more = True
                elif owner != route:
                    tree.candidates[depth, slot, word] ^= bit_of(city)
        slot = int(tree.nodes[depth, slot].previous)
    return takes_more


@kernel
def check_bookings(tables: Tables, tree: Tree, depth: int) -> bool:
    """False if the stops that are left cannot be shared out."""
    for city in range(len(tables.cities)):
        tree.tallies[city].owner = NOBODY
    wanted = 0
    for route in range(len(tables.routes)):
        if not _book_route(tables, tree, depth, route):
            return False
        wanted += _shortfall(tables, tree, route)
    demand, stops = 0.0, 0
    for city in range(tables.anchors, len(tables.cities)):
        if tables.groups[city].leader == city and tree.tallies[city].owner == NOBODY:
            demand += tables.groups[city].demand
            stops += tables.groups[city].stops
    free_capacity, free_stops = 0.0, 0
    for route in range(len(tables.routes)):
        limits, booking = tables.routes[route], tree.bookings[route]
        shortfall = _shortfall(tables, tree, route)
        room = min(limits.max_stops - booking.stops, stops - wanted + shortfall)
        if _filter_route(tables, tree, depth, route, room):
            free_capacity += limits.capacity - booking.load
            free_stops += room
        elif shortfall:
            return False
    return wanted <= stops <= free_stops and demand <= free_capacity
