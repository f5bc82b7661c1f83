// The Print button of a sheet.

import { enableButton } from "./early.js";
import "./scrolling.js";

enableButton("print", () => window.print());
