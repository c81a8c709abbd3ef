"""The rules that each kind of report can show. An instance with any other is refused."""

from routekit.core.rules import FORMAT_2, Support

GEOJSON = Support("GeoJSON", keeps=FORMAT_2)
PAGE = Support("the HTML page", keeps=FORMAT_2)
PLOT = Support("a plot", keeps=FORMAT_2)
TIMETABLE = Support("a timetable", keeps=FORMAT_2)
