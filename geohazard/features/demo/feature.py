"""What the demo feature adds to the product."""

from geohazard.feature import Feature

FEATURE = Feature(
    commands={"demo": "demo.cli.demo:demo"},
)
