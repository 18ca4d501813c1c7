import pytest

from q2_ifaa.core.lineages import are_lineages, read_levels, read_lineages
from q2_ifaa.pages.words.labels import short_name

CASES = {
    "Silva 138": (
        "d__Bacteria; p__Firmicutes; f__Lachnospiraceae; g__uncultured; s__uncultured_bacterium",
        "domain Bacteria, phylum Firmicutes, family Lachnospiraceae",
    ),
    "Silva, named under unnamed": (
        "d__Bacteria; f__Incertae_Sedis; g__[Eubacterium]_hallii_group; s__gut_metagenome",
        "domain Bacteria, genus [Eubacterium]_hallii_group",
    ),
    "Silva 132": ("D_0__Bacteria;D_1__Firmicutes;Ambiguous_taxa;__", "level 1 Bacteria, level 2 Firmicutes"),
    "Greengenes": (
        "k__Bacteria; f__; g__Dorea; s__longicatena",
        "kingdom Bacteria, genus Dorea, species Dorea longicatena",
    ),
    "Greengenes 2": (
        "d__Bacteria; p__Firmicutes_A; g__Blautia_A_141781; s__",
        "domain Bacteria, phylum Firmicutes_A, genus Blautia_A_141781",
    ),
    "GTDB": (
        "d__Bacteria;g__UBA1191;s__UBA1191 sp900066305",
        "domain Bacteria, genus UBA1191, species UBA1191 sp900066305",
    ),
    "UNITE": (
        "k__Fungi;o__Helotiales;f__Helotiales_fam_Incertae_sedis;g__unidentified;s__Helotiales_sp;sh__SH0954634.09FU",
        "kingdom Fungi, order Helotiales, species hypothesis SH0954634.09FU",
    ),
    "mothur": ("Bacteria(100);Firmicutes(98);Firmicutes_unclassified(98);", "level 1 Bacteria, level 2 Firmicutes"),
    "MetaPhlAn": (
        "k__Bacteria|g__Fusobacterium|s__Fusobacterium_unclassified",
        "kingdom Bacteria, genus Fusobacterium",
    ),
    "SINTAX": (
        'd:Bacteria(1.00),p:"Proteobacteria"(0.99),g:Escherichia/Shigella(0.90)',
        "domain Bacteria, phylum Proteobacteria, genus Escherichia/Shigella",
    ),
    "SINTAX's reference": ("tax=d:Fungi,g:Mucor,s:Mucor_sp;", "domain Fungi, genus Mucor"),
    "SINTAX with semicolons": ("d:Bacteria(1.0000); g:Blautia(0.9000)", "domain Bacteria, genus Blautia"),
    "through R": ("k__Bacteria..g__Dorea.s__longicatena", "kingdom Bacteria, genus Dorea, species Dorea longicatena"),
    "Silva 111": ("Bacteria; __Firmicutes; __uncultured", "level 1 Bacteria, level 2 Firmicutes"),
    "DADA2": ("Lactobacillus; iners; NA", "level 1 Lactobacillus, level 2 Lactobacillus iners"),
    "DADA2, undecided": ("Hungatella; effluvii/hathewayi", "level 1 Hungatella, level 2 Hungatella effluvii/hathewayi"),
    "HOMD": ("g__Rothia;s__sp._HMT_188", "genus Rothia, species Rothia sp._HMT_188"),
    "RESCRIPt, propagated": (
        "o__Saccharimonadales; f__Saccharimonadales; g__Saccharimonadales",
        "order Saccharimonadales",
    ),
    "rightly repeated": (
        "p__Actinobacteria;c__Actinobacteria;f__UBA1381;g__UBA1381",
        "phylum Actinobacteria, class Actinobacteria, family UBA1381, genus UBA1381",
    ),
    "GTDB's lettered genus": ("f__Clostridiaceae;g__Clostridium_X", "family Clostridiaceae, genus Clostridium_X"),
    "Kraken in QIIME 2": (
        "d__Bacteria;k__containing p__Bacillota;p__Bacillota;c__containing g__Negativibacillus;g__Negativibacillus",
        "domain Bacteria, phylum Bacillota, genus Negativibacillus",
    ),
    "Kraken's two kingdoms": (
        "k__Eukaryota|k__Fungi|x__Dikarya|p__Ascomycota",
        "domain Eukaryota, kingdom Fungi, phylum Ascomycota",
    ),
    "MetaPhlAn 4": (
        "c__Clostridia|g__Clostridia_unclassified|s__Clostridia_unclassified_SGB4121",
        "class Clostridia, species Clostridia_unclassified_SGB4121",
    ),
    "mOTUs": (
        "c__Clostridia|g__Clostridia gen. incertae sedis|s__Clostridia species incertae sedis [ext_mOTU_v3_16295]",
        "class Clostridia, species Clostridia species incertae sedis [ext_mOTU_v3_16295]",
    ),
    "unassigned": ("Unassigned", ""),
}


@pytest.mark.parametrize("lineage, expected", CASES.values(), ids=CASES)
def test_only_named_levels_are_taxa(lineage, expected):
    taxa, ranks = read_lineages([lineage], ";")
    assert ", ".join(f"{taxon.rank} {taxon.name}" for taxon in taxa[lineage]) == expected
    assert ranks == [taxon.rank for taxon in taxa[lineage]]
    assert short_name(lineage, ";").startswith(taxa[lineage][-1].name if expected else lineage)


@pytest.mark.parametrize(
    "label",
    [
        "s__human_gut",
        "s__anaerobic_digester",
        "s__Lachnospiraceae_bacterium",
        "s__Lachnospiraceae",
        "g__norank",
        "g__Lachnospiraceae",
        "g__norank_f__Lachnospiraceae",
        "g__f__Lachnospiraceae",
        "Lachnospiraceae_ge(100)",
        "Family_Lachnospiraceae",
        "g__",
        "__",
        "-",
        "N/A",
        "Lachnospiraceae_XX",
        "Lachnospiraceae_NA",
        "Lachnospiraceae",
        "g:unclassified_Lachnospiraceae(0.5)",
        "D_6__mouse_gut",
    ],
)
def test_a_placeholder_is_a_level_and_no_taxon(label):
    lineage = f"f__Lachnospiraceae; {label}"
    assert [level.name for level in read_levels(lineage)] == ["Lachnospiraceae", ""]
    assert short_name(lineage, ";") == "Lachnospiraceae (family)"


def test_no_rank_holds_a_lineage_twice():
    lineages = [
        "k__Eukaryota",
        "k__Eukaryota|k__Fungi|p__Ascomycota",
        "k__Bacteria|Terrabacteria|p__Bacillota",
        "k__Bacteria|p__Bacteroidota|g__Prevotella|g__Segatella",
        "k__Bacteria|p__Bacteroidota",
    ]
    taxa, _ = read_lineages(lineages)
    assert all(len({taxon.rank for taxon in path}) == len(path) for path in taxa.values())
    assert {taxon.rank for path in taxa.values() for taxon in path if taxon.name == "Eukaryota"} == {"domain"}
    assert [taxon.name for taxon in taxa[lineages[2]] if taxon.rank == "phylum"] == ["Bacillota"]


@pytest.mark.parametrize(
    "ids, expected",
    [
        (["k__Archaea|g__A", "k__Bacteria|g__B"], True),
        (["d:Bacteria,g:A", "d:Bacteria,g:B"], True),
        (["Firmicutes|Bacilli", "Firmicutes|Clostridia"], True),
        (["otu1;size=30", "otu2;size=7"], False),
        (["gi|1|ref|X", "gi|2|ref|Y"], False),
        (["PWY-1|g__A.s__A_b", "PWY-1|g__B.s__B_c"], False),
        (["g__Blautia", "s__Dorea_longicatena"], False),
    ],
)
def test_ids_that_are_lineages(ids, expected):
    assert are_lineages(ids) == expected


def test_a_taxon_is_its_whole_lineage_whatever_the_spacing():
    lineages = ["f__A; g__Clostridium", "f__B; g__Clostridium", "f__A;g__Clostridium ;s__x"]
    taxa, _ = read_lineages(lineages, ";")
    assert [taxa[lineage][1].id for lineage in lineages] == [f"f__{f};g__Clostridium" for f in "ABA"]
