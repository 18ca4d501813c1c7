import numpy as np
import pytest

from q2_ifaa.simulate import simulate

STUDY = simulate(60, 100, depth_gap=4, seed=1)
READS, LOAD = STUDY.table, STUDY.metadata["load"]
DEPTH = READS.sum(axis=1)
SHARES = READS.div(DEPTH, axis=0)


@pytest.mark.parametrize(
    "table, name, load",
    [
        (READS, "total", DEPTH),
        (READS, "total", DEPTH / 1e6),
        (READS, "total", DEPTH * np.random.RandomState(0).uniform(1.1, 1.5, 60)),
        (READS * (READS > 4), "total", DEPTH),
        (SHARES, "total", DEPTH),
        (np.log2(READS + 1), "total", DEPTH),
        (SHARES.round(3), "raw_reads", 2 * DEPTH),
    ],
    ids=["row sums", "in millions", "before filtering", "denoised", "proportions", "logs", "by name"],
)
def test_depth_given_as_load_gets_a_warning(checked, table, name, load):
    ((code, message),) = checked(table, STUDY.metadata.assign(**{name: load}), load=name).warnings
    assert code == "doubtful_load" and f"{name!r}" in message and "number of reads" in message


@pytest.mark.parametrize(
    "table, load",
    [
        (READS, LOAD),
        (SHARES, LOAD),
        (SHARES.mul(LOAD, axis=0), LOAD),
        (SHARES.mul(LOAD, axis=0).round(), LOAD),
        (SHARES.mul(LOAD / 1e9, axis=0), LOAD / 1e8),
        (READS * 1000, DEPTH * 1000),
    ],
    ids=["reads", "proportions", "scaled", "scaled and rounded", "scaled in other units", "rarefied to even coverage"],
)
def test_a_real_load_passes_even_if_the_table_was_scaled_to_it(checked, table, load):
    assert checked(table, STUDY.metadata.assign(load=load), load="load").warnings == ()


TREATED = STUDY.metadata["group"] == "treated"


@pytest.mark.parametrize("cell", [0, "0", "<LOD", "< 1000", "ND", "BDL", "not detected", "Undetermined", "below LOQ"])
def test_a_load_under_the_limit_is_not_to_be_emptied(checked, cell):
    load = (LOAD if cell == 0 else LOAD.astype(str)).mask(TREATED & (LOAD.median() > LOAD), cell)
    with pytest.raises(ValueError, match="Do not empty those cells.*Write the assay's limit of detection"):
        checked(READS, STUDY.metadata.assign(load=load), load="load")


def test_empty_loads_that_gather_in_one_group_get_a_warning(checked):
    low, halved = LOAD.median() > LOAD, np.arange(60) % 4 < 2
    uneven, even = (STUDY.metadata.assign(load=LOAD.mask(empty)) for empty in (TREATED & low, halved))
    assert "samples with 'treated' in 'group'" in dict(checked(READS, uneven, load="load").warnings)["uneven_load"]
    assert checked(READS, even, load="load").warnings == ()
