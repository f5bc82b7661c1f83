"""What the terrain feature adds to the product."""

from geohazard.feature import Chore, Feature, Job, MenuEntry, Panel
from geohazard.refusal import msg

FEATURE = Feature(
    tables=("terrain.store.survey_tables",),
    blob_columns=("terrain_files.sha256",),
    blueprints=("terrain.api.relief", "terrain.pages.surveys", "terrain.pages.tiles"),
    commands={
        "import terrain": "terrain.cli.terrain:import_terrain",
        "terrain at": "terrain.cli.terrain:at",
        "terrain surveys": "terrain.cli.terrain:surveys",
        "terrain remove": "terrain.cli.terrain:remove",
    },
    menu=(MenuEntry("register", 15, msg("Terrain"), "/terrain"),),
    panels=(Panel("map.layers", "terrain/map_panel.html", "terrain.pages.tiles:map_layers", order=40),),
    jobs=(
        Job(
            "terrain.check",
            "terrain.services.survey_uploads:check_upload",
            "terrain.services.surveys:may_follow",
        ),
    ),
    chores=(Chore(3600, "terrain.services.surveys:discard_forgotten"),),
    audit_labels="terrain.audit_labels:AUDIT_LABELS",
)
