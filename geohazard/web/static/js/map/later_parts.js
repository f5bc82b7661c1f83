// The parts of the map page that the first drawing of the points does not wait for. See page.js.

import { addPointByClick } from "./add_point.js";
import { followWithDownloads } from "./download.js";
import { showEvents } from "./events_layer.js";
import { showFeatureLayers } from "./feature_layers.js";
import { showFinder } from "./finder.js";
import { showGradedRoutes } from "./graded_route.js";
import { showCandidates, showLayerControl } from "./layer_control.js";
import { showOutlines } from "./outlines.js";
import { showPanel } from "./panel.js";
import { showPointPanel } from "./point_panel.js";
import { showStrip } from "./strip.js";
import { showStudy } from "./study_chooser.js";

export default [
  showCandidates,
  showPanel,
  showPointPanel,
  showFinder,
  showLayerControl,
  showGradedRoutes,
  showEvents,
  showOutlines,
  showStrip,
  showStudy,
  addPointByClick,
  followWithDownloads,
  showFeatureLayers,
];
