"""The rules that each kind of report can show. An instance with any other is refused."""

from routekit.core.rules import FORMAT_1, Support

GEOJSON = Support("GeoJSON", keeps=FORMAT_1)
PAGE = Support("the HTML page", keeps=FORMAT_1)
PLOT = Support("a plot", keeps=FORMAT_1)
TIMETABLE = Support("a timetable", keeps=FORMAT_1)
