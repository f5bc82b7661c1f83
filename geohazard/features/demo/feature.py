"""What the demo feature adds to the product."""

from geohazard.feature import Feature, Panel

FEATURE = Feature(
    commands={"demo": "demo.cli.demo:demo"},
    panels=(Panel("today.lead", "demo/story.html", "demo.services.story:on_today"),),
)
