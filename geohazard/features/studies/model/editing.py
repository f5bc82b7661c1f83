"""Changes to a study's inputs. What a change does not concern is kept."""

from collections.abc import Callable, Mapping, Sequence

from geohazard.common.pairwise import Comparison, Pair
from geohazard.features.rules.model.catalogue import Text
from geohazard.features.studies.model.inputs import Inputs, Judged, Node, StudySegment
from geohazard.features.studies.model.study_method import Column, Group, SegmentMethod
from geohazard.refusal import NotFound, Problem, Refusal, msg

MAX_SIBLINGS = 15  # already 105 pairs to compare
Cells = Mapping[str, Mapping[int, float | None]]  # by column, then the segment's place


def find_node(inputs: Inputs, node_id: str) -> tuple[Node, int]:
    """The node and its depth."""
    for node, depth in inputs.walk():
        if node.id == node_id:
            return node, depth
    raise NotFound(msg("the study has no such index"))


def depth_under(method: SegmentMethod, inputs: Inputs, parent_id: str | None) -> int:
    depth = 0 if parent_id is None else find_node(inputs, parent_id)[1] + 1
    if depth >= len(method.tiers):
        raise NotFound(msg("the study has no such index"))
    return depth


def with_node_added(
    inputs: Inputs, parent_id: str | None, label: Text, help: Text | None, fields: Mapping[str, float | str]
) -> Inputs:
    siblings = inputs.indexes if parent_id is None else find_node(inputs, parent_id)[0].children
    if len(siblings) >= MAX_SIBLINGS:
        raise Refusal(msg("a group holds at most %(most)s indexes", most=MAX_SIBLINGS))
    taken, number = {node.id for node, _depth in inputs.walk()}, inputs.nodes_added + 1
    while f"N{number}" in taken:
        number += 1
    siblings = (*siblings, Node(id=f"N{number}", label=label, help=help, fields=dict(fields)))
    if parent_id is not None:
        children = {"children": siblings}
        siblings = _replaced(inputs.indexes, parent_id, lambda node: [node.model_copy(update=children)])
    return inputs.changed(indexes=siblings, nodes_added=number)


def with_node_changed(
    inputs: Inputs, node_id: str, label: Text, help: Text | None, fields: Mapping[str, float | str]
) -> Inputs:
    children = find_node(inputs, node_id)[0].children
    changed = Node(id=node_id, label=label, help=help, fields=dict(fields), children=children)
    return inputs.changed(indexes=_replaced(inputs.indexes, node_id, lambda node: [changed]))


def without_node(inputs: Inputs, node_id: str) -> Inputs:
    find_node(inputs, node_id)
    after = inputs.changed(indexes=_replaced(inputs.indexes, node_id, lambda node: []))
    gone = {node.id for node, _depth in inputs.walk()} - {node.id for node, _depth in after.walk()}
    return after.changed(
        judgements={
            group: tuple(each for each in judged if not gone & {each.first, each.second})
            for group, judged in inputs.judgements.items()
        },
        weights={
            group: {item: weight for item, weight in weights.items() if item not in gone}
            for group, weights in inputs.weights.items()
        },
        values={column: cells for column, cells in inputs.values.items() if family_of(column) not in gone},
    )


def _replaced(nodes: Sequence[Node], node_id: str, by: Callable[[Node], list[Node]]) -> tuple[Node, ...]:
    found: list[Node] = []
    for node in nodes:
        if node.id == node_id:
            found += by(node)
        else:
            found.append(node.model_copy(update={"children": _replaced(node.children, node_id, by)}))
    return tuple(found)


def family_of(column_id: str) -> str:
    """What the columns of one index share."""
    return column_id.partition(".")[0]


def with_judgements(
    inputs: Inputs, group: Group, comparisons: Mapping[Pair, Comparison], weights: Mapping[str, float]
) -> Inputs:
    problems = [
        Problem(msg("must be from %(low)s to %(high)s", low=0, high=100), column=f"weight-{item}")
        for item, weight in weights.items()
        if not 0 <= weight <= 100
    ]
    if problems:
        raise Refusal.of(problems)
    if len(weights) == len(group.items) and not any(weights.values()):
        raise Refusal(msg("at least one weight must be more than 0"))
    judged = tuple(
        Judged(first=group.items[i].id, second=group.items[j].id, **comparison._asdict())
        for (i, j), comparison in comparisons.items()
    )
    return inputs.changed(
        judgements=inputs.judgements | {group.id: judged}, weights=inputs.weights | {group.id: dict(weights)}
    )


def with_cells(inputs: Inputs, cells: Cells) -> Inputs:
    values = dict(inputs.values)
    for column_id, given in cells.items():
        values[column_id] = tuple(given.get(at, old) for at, old in enumerate(inputs.cells(column_id)))
    return inputs.changed(values=values)


def filled_down(inputs: Inputs, columns: Sequence[Column]) -> Inputs:
    """Each blank takes the nearest value above it."""
    cells: dict[str, dict[int, float | None]] = {column.id: {} for column in columns}
    for column in columns:
        above = None
        for place, cell in enumerate(inputs.cells(column.id)):
            above = cells[column.id][place] = above if cell is None else cell
    return with_cells(inputs, cells)


def stretch_of(from_km: float, to_km: float) -> tuple[int, int]:
    """Segments are the same if their ends agree to the metre, whatever their codes."""
    return round(from_km * 1000), round(to_km * 1000)


def with_segments(inputs: Inputs, segments: Sequence[StudySegment]) -> Inputs:
    """A segment keeps its values only if it covers the same stretch as before."""
    before = {stretch_of(each.from_km, each.to_km): place for place, each in enumerate(inputs.segments)}
    places = [before.get(stretch_of(each.from_km, each.to_km)) for each in segments]
    values = {
        column: tuple(None if place is None else cells[place] for place in places)
        for column, cells in inputs.values.items()
    }
    return inputs.changed(segments=tuple(segments), values=values, on_route=True)
