from dataclasses import replace

from plumeworks.algorithms.base.plume import Plume

SEA_LEVEL = "Sea level is assumed; each 1000 m of elevation would lower the rate by 9 %."


def test_a_remark_is_replaced_or_withdrawn_by_its_topic_after_being_stored():
    plume = Plume().remarking(zenith="First.", limit="No limit: 3 pixels.", albedo="Last.")
    stored = Plume.from_row(plume.as_row())
    assert stored.remarking(limit="No limit: 5 pixels.").message == "First. No limit: 5 pixels. Last."
    assert stored.remarking(limit=None).message == "First. Last."
    assert stored.remarking(limit=None, zenith=None, albedo=None) == Plume()


def test_a_message_of_release_1_0_0_gains_its_topics():
    plume = Plume(message=f"The origin is taken at the strongest pixel. {SEA_LEVEL} The scene is simulated.")
    revised = plume.remarking(elevation=None, simulated="The scene is simulated.")
    assert revised.message == "The origin is taken at the strongest pixel. The scene is simulated."


def test_a_message_that_was_edited_or_whose_parts_were_cut_short_is_kept():
    plume = Plume().remarking(elevation=SEA_LEVEL, other="Mine.")
    assert replace(plume, message="Checked on site.").remarking(elevation=None).message == "Checked on site."
    assert replace(plume, message_parts=plume.message_parts[:30]).remarking(elevation=None).message == "Mine."
