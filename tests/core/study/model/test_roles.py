import pytest


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"test": ["BodySite"]}, "`test` names 'BodySite'.*Did you mean 'body-site'"),
        ({"adjust": ["xyz"]}, "Choose from 'age', 'body-site'"),
        ({"subject": "Host"}, "Did you mean 'host'"),
        ({"load": "cell"}, "Did you mean 'cells'"),
        ({"subject": "sample-id"}, "header of the sample ids"),
        ({"adjust": ["age,body-site"]}, "separate value"),
        ({"test": ["~ group + age"]}, "no commas or formula"),
        ({"adjust": ["group"]}, "both `test` and `adjust`. Keep it in `test`"),
        ({"subject": "group"}, "both `test` and `subject`"),
        ({"adjust": ["host"], "subject": "host"}, "Keep it as `subject` only"),
        ({"test": ["cells"], "load": "cells"}, "both `test` and `load`"),
        ({"adjust": ["cells"], "load": "cells"}, "both `adjust` and `load`"),
        ({"subject": "cells", "load": "cells"}, "both `subject` and `load`"),
        ({"interactions": ["group:host"], "subject": "host"}, "'host' is the `subject`"),
        ({"interactions": ["group*age"]}, "joined by a colon"),
        ({"interactions": ["group:age:host"]}, "exactly two"),
        ({"interactions": ["group:group"]}, "with itself"),
        ({"interactions": ["group:age", "age:group"]}, "twice"),
        ({"interactions": ["group:agee"]}, "names 'agee'.*Did you mean 'age'"),
        ({"reference_levels": ["group:treated"]}, "two colons"),
        ({"reference_levels": ["grop::treated"]}, "Did you mean 'group'"),
        ({"reference_levels": ["host::h1"]}, "'host' is not a column in `test`"),
        ({"reference_levels": ["group::Treated"]}, "no level 'Treated'. Did you mean 'treated'"),
        ({"reference_levels": ["age::20"], "adjust": ["age"]}, "numeric and has no baseline"),
        ({"reference_levels": ["group::treated", "group::control"]}, "two baselines"),
    ],
)
def test_a_wrong_name_or_role_is_refused_with_the_cure(study, settings, message):
    with pytest.raises(ValueError, match=message):
        study(**settings)


def test_a_side_of_an_interaction_joins_as_an_adjusting_column(study):
    prepared = study(interactions=["group:age"])
    assert prepared.interactions == (("group", "age"),)
    assert [(column.name, column.tested) for column in prepared.columns] == [("age", False), ("group", True)]
    assert prepared.notes == ("Column 'age' was added as an adjusting column, since interaction 'group:age' needs it.",)


def test_interactions_are_split_by_the_real_names(study, sheet):
    sheet["n6:n3"] = sheet["age"]
    assert study(interactions=["n6:n3:group"]).interactions == (("n6:n3", "group"),)
    sheet["n6"] = sheet["n3:group"] = sheet["age"]
    with pytest.raises(ValueError, match="could mean 'n6' with 'n3:group' or 'n6:n3' with 'group'"):
        study(interactions=["n6:n3:group"])


def test_the_baseline_is_first_in_sort_order_unless_chosen(study):
    site, group = study(test=["group", "body-site"], reference_levels=["body-site::tongue"]).columns
    assert (site.levels[site.baseline], group.levels[group.baseline]) == ("tongue", "control")


def test_baselines_are_split_by_the_real_names_and_levels(study, sheet):
    sheet["a"], sheet["a::b"] = ["a", "b::c"] * 6, ["a", "d"] * 6
    columns = study(test=["a", "a::b"], reference_levels=["a::b::c", "a::b::d"]).columns
    assert [column.levels[column.baseline] for column in columns] == ["b::c", "d"]
    sheet["a::b"] = ["a", "c"] * 6
    with pytest.raises(ValueError, match="fits each of the columns 'a', 'a::b'"):
        study(test=["a", "a::b"], reference_levels=["a::b::c"])


def test_a_baseline_whose_samples_were_all_left_out_is_refused(study, counts, sheet):
    counts[sheet["body-site"] == "skin"] = 0
    with pytest.raises(ValueError, match="no usable sample has that level"):
        study(test=["body-site"], reference_levels=["body-site::skin"])
