"""Loading a folder of publishers' files, and looking into the result."""

from datetime import date

from epicordon.loaders import catalog
from epicordon.settings.load import load_settings


def load(folder, as_of=None, **data):
    overrides = {f"data.{name}": value for name, value in {"folder": folder, "as_of": as_of, **data}.items()}
    return catalog.load(load_settings(None, overrides))


def value(dataset, region, day, measure="cases"):
    series = dataset.series[measure]
    return series.values[dataset.regions.find([region])[0], (date.fromisoformat(day) - series.start).days]


def trait(dataset, region, name):
    return dataset.regions.traits[name][dataset.regions.find([region])[0]]


def edge(dataset, origin, destination):
    """The travellers and the share."""
    mobility, (i, j) = dataset.mobility, dataset.regions.find([origin, destination])
    wanted = (mobility.origin == i) & (mobility.destination == j)
    return mobility.travellers[wanted].item(), mobility.share[wanted].item()


def notes(dataset, warning=False):
    return "\n".join(str(note) for note in dataset.notes if note.warning == warning)


def rewrite(path, change):
    """Replace a file's lines by `change(lines)`."""
    path.write_text("\n".join(change(path.read_text("latin-1").splitlines())) + "\n", "latin-1")
