"""What the reports of `ranks` and `combine` call things."""

from q2_ifaa.core import combine, estimate, ranks
from q2_ifaa.pages import write_cohort_report, write_tree_report
from q2_ifaa.simulate import simulate


def test_the_features_of_a_collapsed_table_go_by_their_last_named_rank(read, tmp_path):
    study = simulate(30, 40)
    ids = [f"d__Bacteria;p__Firmicutes;f__Family{i};{'__' if i % 2 else f'g__Genus{i}'}" for i in range(40)]
    write_tree_report(tmp_path, ranks(study.table.set_axis(ids, axis=1), study.metadata, None, test=["group"]))
    page = read(tmp_path)
    page.select_option("#rank", label="feature")
    for family, name in [("Family11", "Family11 (family)"), ("Family10", "Genus10")]:
        page.fill("#search", family)
        assert name in page.texts("#table td button")


def test_a_term_that_was_left_out_is_not_given_the_title_of_the_pooled_one(read, tmp_path):
    studies = [simulate(30, 40, cohort=cohort) for cohort in range(3)]
    studies[0].metadata.replace({"group": {"control": "healthy"}}, inplace=True)
    write_cohort_report(tmp_path, combine([estimate(s.table, s.metadata, test=["group", "age"])[1] for s in studies]))
    assert "'group::treated' (treated against healthy) is only in 'cohort 1'" in read(tmp_path).text("#warnings")


def test_pooled_ranks_say_where_the_error_rate_holds(read, tmp_path):
    studies = [simulate(40, 40, cohort=cohort) for cohort in range(3)]
    write_cohort_report(tmp_path, combine([ranks(s.table, s.metadata, s.taxonomy, test=["group"]) for s in studies]))
    page = read(tmp_path)
    assert " taxa were higher" in page.text("#answer")
    assert "5% at each rank" in page.text("#lead")


def test_pooled_taxa_go_by_their_names_among_many_features(read, tmp_path):
    studies = [simulate(30, 80, cohort=cohort) for cohort in range(3)]
    ranked = [
        ranks(s.table.add_prefix(str(i)), s.metadata, s.taxonomy.add_prefix(str(i)), test=["group"])
        for i, s in enumerate(studies)
    ]
    write_cohort_report(tmp_path, combine(ranked))
    page, genus = read(tmp_path), studies[0].taxonomy.iloc[0].split("g__")[1]
    page.fill("#search", genus)
    assert genus in page.texts("#table td button")
