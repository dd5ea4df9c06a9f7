"""A plan as one formatted workbook."""

from harvest.exports.spreadsheets import GREEN, Workbook
from harvest.languages import formatted, tr
from harvest.reports import changes, dispatch, fleet, flows, mills, overview, schedule
from harvest.reports.explaining import mill_causes, ranking, why
from harvest.reports.labels import label, labelled
from harvest.reports.management import ending, periods, targets
from harvest.reports.report import Report

JOB_SHADES = ("#D5E8DC", "#A9D1B8")


def plan_workbook(report: Report) -> bytes:
    book = Workbook()
    _summary(book, report)
    book.add_table(tr("Schedule"), labelled(schedule.jobs(report), report.currency))
    _calendar(book, report)
    if report.window:
        _dispatch(book, report)
    for name, table in (
        (tr("Deliveries"), flows.deliveries(report)),
        (tr("Service by client"), flows.service_by_client(report)),
        (tr("Shortages"), why.shortages(report)),
        (tr("Waste"), why.waste(report)),
        (tr("Stock"), flows.stock_by_age(report)),
        (tr("Uncut stands"), schedule.uncut_stands(report)),
    ):
        book.add_table(name, labelled(table, report.currency))
    _periods(book, report)
    for name, table in (
        (tr("Targets by period"), targets.by_period(report)),
        (tr("Downgraded wood"), flows.downgrades(report)),
        (tr("Use of blocks"), schedule.blocks(report)),
        (tr("Main causes"), ranking.table(report)),
        (tr("Changes"), changes.by_crew(report)),
        (tr("Cost against the earlier plan"), changes.costs(report)),
        (tr("Plan against actual"), changes.reviewed(report, "against_plan")),
        (tr("Wood so far"), changes.reviewed(report, "balance")),
        (tr("Rates that are off"), changes.reviewed(report, "rates")),
        (tr("Mills"), mills.daily(report)),
        (tr("Low yards"), mill_causes.low_yards(report)),
        (tr("Orders"), mills.whole_orders(report)),
        (tr("Purchases"), report.run.plan.purchases),
        (tr("Transfers"), report.run.plan.transfers),
    ):
        if len(table):
            book.add_table(name, labelled(table, report.currency))
    return book.close()


def _periods(book: Workbook, report: Report) -> None:
    book.add_table(tr("Months"), periods.with_totals(report, "month", None))
    book.add_table(tr("Weeks"), periods.with_totals(report, "week", None))
    for group in periods.groups_of(report):
        book.add_table(tr(periods.MONTHS_BY[group]), periods.with_totals(report, "month", group))


def _dispatch(book: Workbook, report: Report) -> None:
    book.add_table(tr("Loads"), labelled(report.derived(dispatch.loads), report.currency))
    if len(days := report.derived(dispatch.truck_days)):
        sheet, use = book.add_table(tr("Truck days"), labelled(days)), list(days).index("use")
        whole_day = {"min_type": "num", "min_value": 0, "max_type": "num", "max_value": 100}
        sheet.conditional_format(
            1, use, len(days), use, {"type": "data_bar", "bar_solid": True, "bar_color": JOB_SHADES[1]} | whole_day
        )
    for name, table in (
        (tr("Trips by truck"), dispatch.trips),
        (tr("Loaders"), dispatch.loaders),
        (tr("Arrivals"), dispatch.arrivals),
        (tr("Cost of trucks"), fleet.extra_cost),
        (tr("Use of carriers"), fleet.by_carrier),
        (tr("Truck hours"), fleet.truck_hours),
        (tr("Blend by day"), fleet.blend_days),
    ):
        if len(rows := report.derived(table)):
            book.add_table(name, labelled(rows, report.currency))


def _summary(book: Workbook, report: Report) -> None:
    sheet, scenario = book.add_sheet(tr("Summary")), report.run.scenario
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 38)
    sheet.set_column(1, 2, 20)
    book.write(sheet, 0, 0, report.title, book.style(bold=True, font_size=16, font_color=GREEN))
    sentences = [
        tr("Scenario {name}, {start} to {end}.", name=scenario.name, start=scenario.start, end=scenario.end),
        report.run.note,
    ]
    sentences += [
        *overview.sentences(report),
        *fleet.what_binds(report),
        overview.margin_sentence(report) or "",
        *overview.remarks(report),
        *(concern.text for concern in report.derived(ending.concerns)),
    ]
    row = 1
    for sentence in filter(None, sentences):
        book.write(sheet, row, 0, sentence)
        row += 1
    book.write_header(sheet, row + 1, [tr("Figure"), tr("Value")])
    figures = overview.figures(report).values()
    for at, figure in enumerate(figures, start=row + 2):
        book.write(sheet, at, 0, figure.heading)
        book.write(sheet, at, 1, figure.value, book.number_style(figure.places, figure.heading))
    row += len(figures) + 3
    book.write_header(sheet, row, [tr("Cost part"), label("cost", report.currency), label("share")])
    for at, cells in enumerate(overview.cost_parts(report).itertuples(index=False), start=row + 1):
        for column, (cell, style) in enumerate(
            zip(cells, (None, book.number_style(0), book.number_style(1)), strict=True)
        ):
            book.write(sheet, at, column, cell, style)


def _calendar(book: Workbook, report: Report) -> None:
    sheet, table, jobs = book.add_sheet(tr("Calendar")), schedule.calendar(report), report.run.plan.jobs
    shades = [book.style(bg_color=colour) for colour in JOB_SHADES]
    style_of = {stand: shades[k % 2] for k, stand in enumerate(jobs["stand"])}
    quiet = book.style(font_color="#808080", italic=True)
    book.write_header(sheet, 0, [tr("Date"), tr("Day"), *table.columns])
    sheet.set_column(0, 1, 14)
    sheet.set_column(2, len(table.columns) + 1, 26 if report.instance.part_days else 14)
    sheet.freeze_panes(1, 2)
    sheet.repeat_rows(0)
    for row, (day, *cells) in enumerate(table.itertuples(name=None), start=1):
        book.write(sheet, row, 0, day.date())
        book.write(sheet, row, 1, formatted(day, "%a"))
        for column, cell in enumerate(cells, start=2):
            book.write(
                sheet,
                row,
                column,
                cell or None,
                style_of.get(cell) or style_of.get(cell.rpartition(schedule.THEN)[2], quiet),
            )
