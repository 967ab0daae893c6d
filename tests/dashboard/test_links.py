from dataclasses import replace
from hashlib import sha256

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.state import links
from dashboard.state.lineup import PRESETS, Lineup
from dashboard.state.links import Link, write_link
from dashboard.state.look import Look, Probe
from dashboard.state.recipe import Method, Recipe, Source, Split
from dashboard.state.settings import Settings
from dashboard.state.upload import Reading, Upload

from .test_own_data import ASSETS, settings_for

# Links of version 1 must open like this for good.
STORED = (
    "v=1&page=compare&dimension=3&dataset=M1&size=500&seed=7&log_axes=0,2&standardise=no"
    "&bounds=%5B%5B%22007%22,%22%22%5D,%5B%22%22,%22%22%5D,%5B%22%22,%221e3%22%5D%5D"
    "&estimator=mbe&kernel=box&rule=scott&filters=own&bandwidth_factor=0.7071067811865476"
    "&form=full&stretches=2,1,0.5&correlations=0.5,auto,-0.1&sensitivity=0.25&n_neighbors=30"
    "&adaptive_k=yes&shape_strength=0.5&auto_strength=yes&n_components=3&mixture=1+0+1%0A2+3+4"
    "&split=1,0.25,0,2,0.5&learning=mle&steps=0&full_run=yes&layers=draws,points&diagnosing=yes"
    "&draw_seed=4&colour_by=error&percentile=75&kernel_choice=anisotropic&kernel_count=100"
    "&slice_axis=0&azimuth=12.5&elevation=-30&slice_position=0&probe=1,2.5,3@17"
    "&compare=estimator%3Dauto&compare=estimator%3Dbreiman%26kernel%3Dgaussian"
    "&pair=1,0&repeats=25&theme=dark"
)


def digest(text):
    return sha256(text.encode()).hexdigest()[:8]


def opened(query, settings=None):
    link, lineup = Link.parse(query), Lineup()
    settings = settings or Settings(dark="theme=dark" in query)
    link.apply(settings, lineup)
    return settings, lineup, link.problems


def test_a_stored_link_opens_whole_and_is_written_alike():
    settings, lineup, problems = opened(STORED)
    assert not problems
    bounds = (("007", ""), ("", ""), ("", "1e3"))
    assert settings.recipe() == Recipe(
        Source("M1", 500, 7, (0, 2), bounds, standardise=False),
        Method(
            "mbe",
            "box",
            "scott",
            2**-0.5,
            "full",
            (2, 1, 0.5),
            (0.5, None, -0.1),
            0.25,
            full_run=True,
        ),
    )
    assert (settings.split, settings.probe) == (Split(1, 0.25, 0, 2, 0.5), Probe((1, 2.5, 3), 17))
    assert lineup.methods == (Method("auto"), Method("breiman"))
    assert write_link(settings, lineup) == STORED


def test_what_a_link_leaves_out_keeps_its_meaning():
    settings, lineup, _ = opened("v=1")
    paper = Method("sambe", "epanechnikov", "ferdosi", sensitivity=0.5, shape_strength=1.0)
    assert (settings.page, settings.recipe()) == ("explore", Recipe(Source("filaments"), paper))
    layers = {"estimate", "truth", "rug", "histogram", "kernels", "points", "density", "contours"}
    layers = frozenset({*layers, "highlights", "ellipses"})
    assert settings.look() == Look(
        layers, False, 0, "component", 90, "even", 40, 2, None, -60, 20, None, (), False
    )
    assert (settings.filters, settings.learning) == ("fitted", "global")
    assert settings.split == (0, 0.5, 0.03, 1, 0.25)
    assert lineup.methods == (
        Method("fixed", rule="plugin"),
        replace(paper, estimator="mbe", shape_strength=None),
        Method("filtered", "biweight"),
    )
    assert (lineup.pair, lineup.repeats) == ((0, 2), 10)


def test_every_setting_has_a_place_in_the_link():
    assert set(Settings.param) - set(links.SETTINGS_FIELDS) == {"name", "upload", "ranking", "dark"}


@pytest.mark.parametrize("name", PRESETS)
def test_every_preset_survives(name):
    methods = (PRESETS[name], replace(PRESETS["Hybrid"], full_run=True))
    assert (
        opened(write_link(Settings(), Lineup(methods=methods, pair=(0, 1))))[1].methods == methods
    )


@pytest.mark.parametrize(
    "bad",
    [
        "dataset=/etc/passwd",
        "dataset=../assets/orders.csv",
        "file=orders.csv",
        "size=999999999",
        "size=5000000",
        "seed=1.5",
        "bandwidth_factor=nan",
        "rule=best",
        "log_axes=2",
        "bounds=[[[",
        "stretches=1,1",
        "probe=1,inf",
        "layers=points,ghosts",
        "pair=0,5",
        "page=admin",
        "compare=estimator%3Dmagic",
    ],
)
def test_a_bad_value_is_named_and_the_others_apply(bad):
    settings, _, problems = opened(f"v=1&estimator=mbe&{bad}&kernel=box&elevation=5")
    assert len(problems) == 1
    assert bad.partition("=")[0] in problems[0]
    assert settings.recipe() == Settings(estimator="mbe", kernel="box").recipe()
    assert settings.elevation == 5


@given(st.sampled_from(sorted(links._KNOWN)), st.text('-0129.,e@[]"yesnoauto\0é', max_size=12))
def test_any_text_gives_settings_that_can_be_written(name, text):
    settings, lineup, _ = opened(f"{name}={text}")
    written = write_link(settings, lineup)
    assert write_link(*opened(written)[:2]) == written


def test_another_version_is_named():
    assert "another version" in opened("v=2&kernel=box")[2][0]


def test_a_link_to_a_table_holds_nothing_of_it_and_restores_the_choice():
    content = (ASSETS / "penguins-european.csv").read_bytes()
    upload = Upload.read("secret.csv", content, Reading(decimal=","))
    values = {"dimension": 3, "columns": (5, 2, 4), "group": 0, "only_group": 2, "weights": 3}
    settings = settings_for(
        upload, **values, bandwidth_factor=2, slice_position=181.0, probe=Probe((39.1,))
    )
    query = write_link(settings, Lineup())
    assert query == (
        "v=1&page=explore&dimension=3&dataset=own&columns=5,2,4&weights=3&group=0&only_group=2"
        "&bandwidth_factor=2&decimal=,"
        f"&marks={','.join(f'{p}:{digest(upload.names[p])}' for p in (5, 2, 4, 3, 0))}"
        f"&only_group_mark={digest('Gentoo')}"
    )
    assert Link.parse(query).reading() == upload.reading
    by_position = query.partition("&marks")[0]  # as links were before they had marks
    for link in query, by_position:
        restored, _, problems = opened(link, settings_for(upload))
        assert (restored.recipe(), problems) == (settings.recipe(), [])
    assert opened(query)[0].source() == Source("filaments")
    assert "columns" in opened(by_position, settings_for({"x": [1, 5, 3]}))[2][1]
