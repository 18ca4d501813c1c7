import numpy as np
import pytest

from q2_ifaa.simulate import simulate


@pytest.fixture
def mice():
    """Ten cages of two, each in one group; litters cut across them."""
    study, i = simulate(20, 30), np.arange(20)
    rng = np.random.RandomState(0)
    return study.table, study.metadata.assign(
        cage=[f"c{n}" for n in i % 10],
        litter=[f"l{n}" for n in i // 3],
        dose=(i % 10) ** 1.5,
        stage=np.where(i % 4 == 1, "late", "early"),
        **{f"x{j}": rng.normal(size=20) for j in range(25)},
    ).eval("total = x0 + x1")


def noise(n):
    return [f"x{j}" for j in range(n)]


@pytest.mark.parametrize(
    "model, message",
    [
        ({"adjust": ["cage"]}, "'cage' and 'group'.*`subject`"),
        ({"adjust": ["cage", "litter"]}, "'cage' and 'group'.*`subject`"),
        ({"adjust": ["cage", "litter", *noise(25)]}, "'cage' and 'group' are collinear"),
        ({"test": ["dose"], "adjust": ["cage", *noise(25)]}, "'cage' and 'dose' are collinear"),
        ({"test": ["total"], "adjust": noise(15)}, "'total' and 'x0' and 'x1' are collinear"),
        ({"interactions": ["group:stage"], "adjust": noise(25)}, "'group:stage' cannot be estimated"),
    ],
)
def test_a_confounded_model_is_refused_however_wide(checked, mice, model, message):
    with pytest.raises(ValueError, match=message):
        checked(*mice, **model)


@pytest.mark.parametrize("adjust", [["litter", *noise(10)], ["litter", *noise(25)]])
def test_a_wide_model_without_confounding_runs(checked, mice, adjust):
    assert checked(*mice, adjust=adjust).design.wide


@pytest.mark.parametrize("model", [{"adjust": ["sex"]}, {"adjust": ["sex", "diet"]}, {"interactions": ["group:sex"]}])
@pytest.mark.parametrize("label", ["not applicable", "blank"])
def test_a_level_that_blanks_have_to_themselves_is_named(checked, trial, model, label):
    trial.metadata.loc["S57":, ["group", "sex", "diet"]] = [label, "not applicable", "not applicable"]
    with pytest.raises(ValueError, match=f"The 4 samples with .*{label!r} in 'group'.*blanks"):
        checked(**model)


def test_the_combination_that_an_interaction_lacks_is_named(checked, mice):
    with pytest.raises(ValueError, match="no sample has 'control' with 'late'"):
        checked(*mice, interactions=["group:stage"])
