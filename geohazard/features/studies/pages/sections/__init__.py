"""The step that a segment method has to itself, in a module named as the method, with _ for -.

    def context(study: SegmentStudy) -> dict[str, Any]   what `studies/own/ID.html` needs besides `study`
    def read(study: SegmentStudy) -> Inputs              the inputs after the posted form, or a `Refusal`

The template holds fields alone: the frame gives the form, its version and the button that saves.
"""
