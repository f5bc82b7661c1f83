"""What the evaluate feature adds to the product."""

from geohazard.feature import Feature

FEATURE = Feature(
    commands={"evaluate": "evaluate.cli.evaluate:evaluate"},
)
