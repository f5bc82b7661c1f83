"""Rules that differ from the starting ones, for tests and benchmarks."""

from geohazard.features.rules.model.catalogue import PARTS, Catalogue


def with_other_weights(catalogue: Catalogue) -> Catalogue:
    """Every weight moves a quarter of the way to equal weights."""
    document = catalogue.model_dump(mode="json")
    for kind in document["kinds"]:
        kind["judgements"] = {}
        for part in PARTS:
            indexes = [index for index in kind["indexes"] if index["part"] == part]
            for index in indexes:
                index["weight"] = 0.75 * index["weight"] + 0.25 / len(indexes)
    return Catalogue.read(document)
