"""What the field feature adds to the product."""

from geohazard.feature import Feature, MenuEntry
from geohazard.refusal import msg

FEATURE = Feature(
    blueprints=("field.api.field", "field.pages.field"),
    menu=(MenuEntry("inspections", 10, msg("Field app"), "/field/", "inspector"),),
)
