"""A field of three sites on three dates, as a batch run leaves it for review."""

from support import scenes

SHAPE = (200, 200)
SITES = {"North pad": (50.5, 45.5), "Tank battery": (60.5, 105.5), "Compressor": (45.5, 160.5)}
WINDS = {"2024-03-01": 3.0, "2024-03-06": 4.0, "2024-03-11": 2.5}
# In kg/h, by date and site.
RATES = dict(zip(WINDS, ((1500, 0, 900), (0, 0, 2500), (1200, 2000, 0))))


def scene_files(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for seed, (day, rates) in enumerate(RATES.items()):
        plumes = sum(
            scenes.plume(rate, WINDS[day], at, SHAPE, length_m=1500) for rate, at in zip(rates, SITES.values())
        )
        values = plumes + scenes.noise(100, seed, SHAPE)
        yield scenes.write(folder / f"{day}.tif", values, acquisition_time=f"{day}T17:45:00Z")


def job_table(folder):
    lines = ["scene,site,lon,lat,wind_m_s,operator"]
    for path in scene_files(folder / "scenes"):
        for site, at in SITES.items():
            lines.append("scenes/{},{},{},{},{},Acme".format(path.name, site, *scenes.lonlat(*at), WINDS[path.stem]))
    (table := folder / "jobs.csv").write_text("\n".join(lines))
    return table
