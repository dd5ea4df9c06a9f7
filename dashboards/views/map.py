"""The forest, coloured by crew, month, state or block."""

from datetime import date

import streamlit as st

from dashboards.charts.maps import Map
from dashboards.shell import address, session
from harvest.languages import tr
from harvest.reports.flows import Selection
from harvest.reports.labels import day_text

report = session.open_page(tr("Map"))
scenario, all_crews, dates = report.run.scenario, report.instance.crews, list(report.dates.date)
colourings = {"crew": tr("Crew"), "month": tr("Month"), "state": tr("State on the day")}
colourings |= {"block": tr("Block")} if report.instance.blocks else {}
lines = {"none": tr("None"), "routes": tr("Crews' routes"), "day": tr("Hauls on the day"), "hauls": tr("All hauls")}
columns = st.columns([3, 3, 3, 5])
colouring = columns[0].selectbox(
    tr("Colour by"), colourings, format_func=colourings.__getitem__, **address.one("colour", colourings, "crew")
)
drawn = columns[1].selectbox(tr("Lines"), lines, format_func=lines.__getitem__, **address.one("lines", lines, "none"))
crews = columns[2].multiselect(
    tr("Crews"), all_crews, placeholder=tr("All crews"), **address.several("crew", all_crews)
)
day = scenario.start
if len(dates) > 1:
    tie = address.one("day", dates, date.today() if date.today() in dates else scenario.start)
    day = columns[3].select_slider(tr("Day"), dates, format_func=day_text, **tie)

area, selection = Map(report, day), Selection(day, day, crew=crews) if drawn == "day" else Selection(crew=crews)
area.colour_by(colouring, crews)
area.add_homes(crews or all_crews)
if drawn == "routes":
    area.add_routes(crews or all_crews)
elif drawn != "none" or area.picked:
    area.add_hauls(selection)
area.show(selection)
