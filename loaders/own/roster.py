"""Matches the places in the cases file with the regions file, and decides which of them are regions."""

from dataclasses import dataclass

import numpy as np

from epicordon.arrays import Bools, Floats
from epicordon.loaders.own.cases import Reports
from epicordon.loaders.own.counts import Calendar, tabulate
from epicordon.loaders.own.places import AMBIGUOUS, UNKNOWN, Place
from epicordon.loaders.own.regions import Register
from epicordon.loaders.own.us_codes import is_nation
from epicordon.loaders.reader.wording import first_faults, quoted
from epicordon.text import counted, listing

_POPULATION_TOLERANCE = 0.03
_CASES_TOLERANCE = 0.1
_CASES_ALONE_TOLERANCE = 0.02


@dataclass(frozen=True)
class Roster:
    kept: list[int]  # positions in the register, in order of id
    grids: dict[str, Floats]  # (kept, days with a report)
    left_out: list[Place]


def draw_up(reports: Reports, register: Register, calendar: Calendar, faults: list[str]) -> Roster:
    table, reading, listed = reports.table, reports.table.reading, len(register.places)
    owner = np.array([register.directory.find(place) for place in reports.places], dtype=np.int64)
    ambiguous = np.flatnonzero(owner == AMBIGUOUS)
    strangers = np.flatnonzero(owner < 0)
    owner[strangers] = listed + np.arange(len(strangers))
    places = [*register.places, *(reports.places[i] for i in strangers)]
    population = np.append(register.population, np.full(len(strangers), np.nan))
    unwanted = np.array([place.among(reading.leave_out) for place in places])
    unwanted[owner[[place.among(reading.leave_out) for place in reports.places]]] = True
    labels = list(map(str, places))
    blank = np.array([not label for label in labels])
    owner_if_wanted = np.where((unwanted | blank)[owner], UNKNOWN, owner)
    grids = {m: tabulate(reports, m, owner_if_wanted, labels, calendar, faults) for m in reports.counts}
    cases = grids["cases"]

    def names(among: Bools) -> str:
        return listing(quoted(label) for label in sorted(labels[i] for i in np.flatnonzero(among)))

    peopled, reported = population > 0, np.count_nonzero(~np.isnan(cases), axis=1) > 0
    protected = np.array([place.among(reading.keep) for place in places])
    holding = np.array([place.is_holding for place in places]) & ~peopled & reported
    total = np.array([place.is_total for place in places]) & ~protected & ~unwanted
    if not total.any():
        total = _national_total(cases, population, places, reported & ~holding & ~protected, reported)
    empty = (np.arange(len(places)) >= listed) & ~(np.nan_to_num(cases) != 0).any(axis=1) & ~unwanted & ~total
    empty[owner[ambiguous]] = False
    empty &= ~blank
    silent = ~reported & ~(unwanted | total | empty) & (np.arange(len(places)) < listed) & ~blank
    real = ~(unwanted | holding | total | empty | silent)

    if respelt := [
        f"{quoted(place.name)} as {quoted(labels[i])}"
        for place, i in zip(reports.places, owner, strict=True)
        if real[i] and place.name and not places[i].is_called(place.name)
    ]:
        table.note(f"read {listing(sorted(respelt), 4)}")
    if unwanted.any():
        table.note(f"left out {names(unwanted)}, as set")
    if total.any():
        hint = "; if it is a region, list it in reading.keep"
        table.note(f"left out {names(total)} as the total of the other regions{hint}")
    if holding.any():
        most = np.nansum(cases[holding], axis=0).max()
        text = f"left out {names(holding)}: cases not assigned to a region, with no population ({most:,.0f} at most)"
        table.note(text, warning=bool(most > 0.05 * np.nansum(cases[real], axis=0).max()))
    if empty.any():
        table.note(f"left out {names(empty)}: not in {register.table.name}, and without a case")
    if (unreported := silent & peopled).any():
        count = counted(unreported.sum(), "region")
        register.table.note(f"left out {count} with no report in {table.name}: {names(unreported)}", warning=True)

    faults += first_faults(
        real[listed:],
        lambda i: f"{reports.where_named(strangers[i])}: {register.directory.fault(reports.places[strangers[i]])}",
    )
    unpeopled = (real | silent)[:listed] & ~peopled[:listed]
    unpeopled[[*register.faulty, *(i for i, place in enumerate(register.places) if place.is_holding)]] = False
    faults += first_faults(
        unpeopled | blank[:listed],
        lambda i: (
            f"{register.table.where(register.first_row[i])}: "
            + (
                f"{quoted(labels[i])} has no population; add it, or list it in reading.leave_out"
                if labels[i]
                else "the region is blank"
            )
        ),
    )
    kept = sorted(np.flatnonzero(real[:listed]).tolist(), key=register.id)
    if not kept and not faults:
        faults.append(f"{table.name}: no region is left to model")
    if len(kept) > 4 and not faults and not protected[largest := kept[int(np.argmax(population[kept]))]]:
        _warn_of_giant(reports, labels[largest], population[kept], cases[kept])
    return Roster(kept, {m: grid[kept] for m, grid in grids.items()}, [places[i] for i in np.flatnonzero(~real)])


def _national_total(cases: Floats, population: Floats, places: list[Place], eligible: Bools, reported: Bools) -> Bools:
    """Marks the place, if any, whose cases and population are the sums of the others'."""
    found = np.zeros(len(places), dtype=bool)
    people = np.nansum(population[reported])
    if eligible.sum() > 2:
        sizes = np.nansum(np.abs(cases), axis=1)
        largest = int(np.argmax(np.where(eligible, sizes, -1)))
        days = ~np.isnan(cases[largest])
        gap = np.abs(np.nansum(cases[:, days], axis=0) - 2 * cases[largest, days]).sum() / max(sizes[largest], 1)
        if population[largest] > 0:
            same_people = abs(people / population[largest] - 2) <= _POPULATION_TOLERANCE
            found[largest] = sizes[largest] > 0 and same_people and gap <= _CASES_TOLERANCE
        else:
            found[largest] = sizes[largest] > 0 and gap <= _CASES_ALONE_TOLERANCE
    if not found.any() and reported.sum() > 1:
        found = ~reported & (np.abs(population - people) <= _POPULATION_TOLERANCE * people)
    if any(place.code.startswith("US-") for place in places):
        found |= np.array([is_nation(place) for place in places])
    return found


def _warn_of_giant(reports: Reports, label: str, population: Floats, cases: Floats) -> None:
    if np.nanmax(population) > np.nansum(population) / 2 and np.nansum(cases, axis=1).max() > np.nansum(cases) / 2:
        reports.table.note(
            f"{quoted(label)} has more people and cases than all other regions together; if it is their total, "
            "list it in reading.leave_out, and if not, in reading.keep",
            warning=True,
        )
