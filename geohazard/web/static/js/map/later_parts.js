// The parts of the map page that the first drawing of the points does not wait for. See page.js.

import { addPointByClick } from "./add_point.js";
import { followWithDownloads } from "./download.js";
import { showEvents } from "./events_layer.js";
import { showFeatureLayers } from "./feature_layers.js";
import { showGradedRoutes } from "./graded_route.js";
import { showOutlines } from "./outlines.js";
import { showStrip } from "./strip.js";
import { showStudy } from "./study_chooser.js";

export default [showGradedRoutes, showEvents, showOutlines, showStrip, showStudy, addPointByClick, followWithDownloads, showFeatureLayers];
