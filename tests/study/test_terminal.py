"""What the command prints of a study."""

from depots import depot
from host_cases import EXAMPLE


def test_the_answer_and_the_questions_take_fifteen_lines_at_most_in_the_chosen_language(cli):
    products = ["diesel", "EMAG", *(f"soup {number}" for number in range(3))]
    depot(product=products, id=list("AABCD"), diameter=[40, 40, -1, None, 9e9], height=[15, 15, None, 15, 0]).to_file(
        "t.gpkg"
    )
    options = ["--product-map", "EMAG=diesel", "--targets", EXAMPLE / "village.geojson", "--language", "fr"]
    done = cli("study", "t.gpkg", "--skip-invalid", *options, "-o", "s")
    lines = (done.out + done.err).splitlines()
    assert len(lines) == 15
    assert done.out.splitlines()[1].startswith("INCOMPLET")
    assert "Autres points à trancher" in done.err
    assert [word for word in ("the", "of", "is", "and", "tank") if f" {word} " in " ".join(lines)] == []


def test_verbose_gives_the_rest(cli):
    arguments = ["study", "--settings", EXAMPLE / "study.json", "-o", "s", "--overwrite"]
    short, whole = cli(*arguments), cli(*arguments, "--verbose")
    assert short.err == "" and len(short.out.splitlines()) <= 15
    assert set(short.out.splitlines()[:-2]) < set(whole.out.splitlines())
    assert "Assumed: Air taken at" in whole.out and "Method: " in whole.out
    assert 'Column "diameter"' in whole.err or "Layer village" in whole.err
