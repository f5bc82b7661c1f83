from collections import Counter

from sqlalchemy import select

from geohazard.features.register.store.tables import tallies
from geohazard.features.register.store.tallies import MAP_GRIDS, MATRIX_GRID, STRETCH_KM_BY_GRID, tile_of
from tests.support.register import scored_row


def test_tallies_follow_additions_moves_new_scores_and_a_new_route(register, store):
    register.route()
    register.rows(*(scored_row(f"{n}", n / 40, lat=38 + n / 300) for n in range(30)))
    register.rows(*(scored_row(f"{n}", 0.01, lat=38.09, inspected_on="2026-06-01") for n in range(20, 35)))
    register.rows(scored_row("x", 0.3), dry_run=True)
    register.route([[109, 37.5], [109, 38.1]])
    points = register.ranking()
    with store.read() as connection:
        rows = connection.execute(select(tallies)).all()

    def stored(grid):
        counts = Counter()
        for row in rows:
            counts[row.x, row.y, row.grade_rank] += row.points * (row.grid == grid)
        return Counter({cell: count for cell, count in counts.items() if count})

    for grid in MAP_GRIDS:
        assert stored(grid) == Counter((*tile_of(p.lon, p.lat, grid), p.grade_rank) for p in points)
    for grid, length_km in STRETCH_KM_BY_GRID.items():
        assert stored(grid) == Counter((p.chainage_km // length_km, 0, p.grade_rank) for p in points)
    assert stored(MATRIX_GRID).total() == 35
